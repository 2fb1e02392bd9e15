#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# The packages, and the real DKMS working in a folder.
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

# Usage: install_for NAME KDIR
# Under a name with four numbers DKMS finds no signing tool, and so makes no key on this machine.
install_for() {
	mkdir -p "$system/modules/$1"
	dkms install "$module" -k "$1" --kernelsourcedir "$(realpath "$2")" ${JOBS:+-j "$JOBS"}
}

modules_of() {
	find "$system/modules/$1" -name '*.ko*' -printf '%f\n' | sort | xargs
}

@test "lintian finds no error and no warning" {
	lintian --allow-root --fail-on error,warning "$debs"/*.changes
}

@test "the packages hold nothing that the system would read as a setting" {
	unpack_package cbbr-testbed "$system"
	unpack_package cbbrctl "$system"
	run -0 find "$system" -type f -printf '%P\n'
	run -1 grep -vE '^usr/(bin/cbbr(-testbed|ctl)$|src/cbbr-|share/(cbbr|doc|man|bash-completion)/)' <<<"$output"
	for package in "$debs"/cbbr{-testbed,ctl}_*.deb; do
		[ "$(dpkg-deb --ctrl-tarfile "$package" | tar t | xargs)" = "./ ./control ./md5sums" ]
	done
}

@test "no file is in two packages" {
	files=$(for package in "$debs"/*.deb; do dpkg-deb --fsys-tarfile "$package" | tar t; done)
	grep -x ./usr/bin/cbbrctl <<<"$files"
	[ -z "$(grep -v '/$' <<<"$files" | sort | uniq -d)" ]
}

@test "DKMS gives each kernel the modules that it can load, and removes them all" {
	# DKMS goes through them in this order, with the one that has more modules first.
	patched=6.1.0.0-a stock=6.1.0.0-b
	install_for $patched "$root/build/kernel/qemu/obj"
	install_for $stock "$debian_kernel/headers"
	[ "$(modules_of $patched)" = "mptcp_arp.ko mptcp_cbbr.ko" ]
	[ "$(modules_of $stock)" = mptcp_cbbr.ko ]
	[ "$(grep -c 'skipping arp' "$system/dkms/$module/$stock"/*/log/make.log)" -eq 1 ]
	[ "$(dkms status | grep -c ': installed$')" -eq 2 ]

	# Without their headers, as after those packages were removed.
	dkms remove "$module" --all
	[ -z "$(modules_of .)" ]
}

@test "DKMS installs cbbr alone where a kernel has the hooks but its headers are not enough for arp" {
	cp -rL "$debian_kernel/headers" "$system/headers"
	printf '0x0\tmptcp_sched_push\tvmlinux\tEXPORT_SYMBOL_GPL\t\n' >>"$system/headers/Module.symvers"
	install_for 6.1.0.0-hooks "$system/headers"
	[ "$(modules_of 6.1.0.0-hooks)" = mptcp_cbbr.ko ]
}

@test "DKMS passes over a kernel that is too old or has no MPTCP" {
	run -77 install_for 5.10.0.0-old "$debian_kernel/headers"
	mkdir -p "$system/plain/include/config"
	echo CONFIG_MODULES=y >"$system/plain/include/config/auto.conf"
	run -77 install_for 4.14.0.0-plain "$system/plain"
}

@test "v0.94: DKMS builds both modules" {
	[ -n "${V094_KDIR:-}" ] || skip "V094_KDIR is not set"
	install_for 4.14.0.0-mptcp "$V094_KDIR"
	[ "$(modules_of 4.14.0.0-mptcp)" = "mptcp_arp.ko mptcp_cbbr.ko" ]
}
