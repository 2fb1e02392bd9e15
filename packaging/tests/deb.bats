#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# The two packages, and the real DKMS working in a folder.
# shellcheck disable=SC2154  # The helpers set the variables.

load helpers

setup() {
	system=$BATS_TEST_TMPDIR/system
	unpack_package cbbr-dkms "$system"
	mkdir "$system"/{dkms,modules}
	module=cbbr/$(dpkg-deb --field "$debs"/cbbr-dkms_*.deb Version)
}

dkms() {
	local as_root=()
	[ "$(id -u)" -eq 0 ] || as_root=(fakeroot)
	"${as_root[@]}" /usr/sbin/dkms "$@" --no-depmod --sourcetree "$system/usr/src" \
		--dkmstree "$system/dkms" --installtree "$system/modules"
}

# Usage: add_kernel NAME KDIR
# Under a name with four numbers DKMS finds no signing tool, and so makes no key on this machine.
add_kernel() {
	mkdir -p "$system/modules/$1"
	ln -s "$(realpath "$2")" "$system/modules/$1/build"
}

modules_of() {
	find "$system/modules/$1" -name '*.ko*' -printf '%f\n' | sort | xargs
}

@test "lintian finds no error and no warning" {
	lintian --allow-root --fail-on error,warning "$debs"/*.changes
}

@test "the packages hold nothing that the system would read as a setting" {
	unpack_package cbbr-testbed "$system"
	run -0 find "$system" -type f -printf '%P\n'
	run -1 grep -vE '^usr/(bin/cbbr-testbed$|src/cbbr-|share/(cbbr|doc|man|bash-completion)/)' <<<"$output"
	[ "$(dpkg-deb --ctrl-tarfile "$debs"/cbbr-testbed_*.deb | tar t | xargs)" = "./ ./control ./md5sums" ]
}

@test "DKMS gives each kernel the modules that it can load, and removes them all" {
	# DKMS goes through them in this order, with the one that has more modules first.
	patched=6.1.0.0-a stock=6.1.0.0-b
	add_kernel $patched "$root/build/kernel/qemu/obj"
	add_kernel $stock "$debian_kernel/headers"
	dkms install "$module" -k $patched
	dkms install "$module" -k $stock
	[ "$(modules_of $patched)" = "mptcp_arp.ko mptcp_cbbr.ko" ]
	[ "$(modules_of $stock)" = mptcp_cbbr.ko ]
	[ "$(grep -c 'skipping arp' "$system/dkms/$module/$stock"/*/log/make.log)" -eq 1 ]
	[ "$(dkms status | grep -c ': installed$')" -eq 2 ]

	rm "$system/modules/$patched/build"
	dkms remove "$module" --all
	[ -z "$(modules_of .)" ]
}

@test "DKMS passes over a kernel that is too old or has no MPTCP" {
	add_kernel 5.10.0.0-old "$debian_kernel/headers"
	run -77 dkms build "$module" -k 5.10.0.0-old
	mkdir -p "$system/plain/include"
	echo CONFIG_MODULES=y >"$system/plain/.config"
	add_kernel 4.14.0.0-plain "$system/plain"
	run -77 dkms build "$module" -k 4.14.0.0-plain
}

@test "v0.94: DKMS builds both modules" {
	[ -n "${V094_KDIR:-}" ] || skip "V094_KDIR is not set"
	add_kernel 4.14.0.0-mptcp "$V094_KDIR"
	dkms install "$module" -k 4.14.0.0-mptcp
	[ "$(modules_of 4.14.0.0-mptcp)" = "mptcp_arp.ko mptcp_cbbr.ko" ]
}
