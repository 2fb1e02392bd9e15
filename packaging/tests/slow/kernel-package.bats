#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# `make kernel-deb`, for real, with the QEMU guest's small configuration.

bats_require_minimum_version 1.5.0

setup_file() {
	export root packages=$BATS_FILE_TMPDIR/packages system=$BATS_FILE_TMPDIR/system
	# shellcheck source=scripts/lib/common.sh
	. "$BATS_TEST_DIRNAME/../../../scripts/lib/common.sh"
	choose_linux
	"$root/scripts/install-packages" kernel
	"$root/scripts/build-kernel-package" "$root/build/kernel-deb/test" "$packages" "$kernels/qemu/obj/.config"
	for package in "$packages"/*.deb; do dpkg-deb --extract "$package" "$system"; done
}

@test "every file has the kernel's own release in its path, and no package is replaced" {
	run -0 find "$system" ! -type d -printf '%P\n'
	[[ $output == *boot/vmlinuz-* ]]
	run -1 grep -vE '[0-9]-cbbr(/|$)' <<<"$output"
	for package in "$packages"/*.deb; do
		[ -z "$(dpkg-deb --field "$package" Conflicts Breaks Replaces)" ]
	done
}

@test "the packaged image boots, and arp carries a transfer through a path's failure" {
	run -0 "$root/build/cbbr-testbed" check "$root/testbed/scenarios/quick/outage.toml" \
		--kernel "$system"/boot/vmlinuz-* --out "$BATS_TEST_TMPDIR/out"
	[[ ${lines[-1]} =~ ^[1-9][0-9]*" passed, 0 failed, 0 skipped"$ ]]
}

@test "the headers build modules, as DKMS would" {
	"$root/scripts/build-modules" "$system"/usr/src/linux-headers-* "$BATS_TEST_TMPDIR"
	[ -f "$BATS_TEST_TMPDIR/mptcp_arp.ko" ]
}
