#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# shellcheck disable=SC2154,SC2016  # The helpers set the variables, and the stubs expand their own.

load helpers

setup() {
	kdir=$BATS_TEST_TMPDIR/kernel
	config=$kdir/include/config/auto.conf
	out=$BATS_TEST_TMPDIR/out
	build_modules=$root/scripts/build-modules
}

# Usage: fake_kernel RELEASE [EXPORTED_SYMBOL]
fake_kernel() {
	mkdir -p "$kdir"/{include/{config,generated},net/mptcp}
	echo "#define UTS_RELEASE \"$1\"" >"$kdir/include/generated/utsrelease.h"
	echo "0x0 ${2:-printk} vmlinux" | tee "$kdir/Module.symvers" >"$kdir/net/mptcp/protocol.h"
	printf 'CONFIG_MODULES=y\nCONFIG_MPTCP=y\n' >"$config"
	stub make 'for word; do [[ $word != M=* ]] || touch "${word#M=}"/mptcp_{cbbr,arp}.ko; done'
}

refuses() {
	run -1 "$build_modules" "$kdir" "$out"
	[[ $output == *"$1"* && ${#lines[@]} -eq 1 ]]
}

@test "kernels that cannot take the modules are refused, with the reason" {
	refuses "not a built kernel tree"
	fake_kernel 5.15.0
	refuses "from Linux 6.1 on"
	fake_kernel 4.19.0 get_available_subflow
	refuses "only v0.94"
	fake_kernel 6.18.0 mptcp_sched_push
	stub make 'exit 2'
	refuses "did not build for Linux 6.18.0"
	echo CONFIG_MPTCP=y >"$config"
	refuses CONFIG_MODULES
	echo CONFIG_MODULES=y >"$config"
	refuses CONFIG_MPTCP
}

@test "only a kernel newer than any that was tried gets a warning" {
	fake_kernel 7.3.20+deb13-amd64
	run -0 "$build_modules" "$kdir" "$out"
	[[ $output != *warning* ]]
	for release in 7.4.0-rc1 7.10.1 8.0; do
		fake_kernel $release
		run -0 "$build_modules" "$kdir" "$out"
		[[ $output == *"Linux $release is newer than 7.3"* ]]
	done
}

@test "an ARM kernel is built for with a cross compiler, which CROSS_COMPILE can name" {
	fake_kernel 6.12.0 mptcp_sched_push
	stub uname 'echo x86_64'
	stub make 'echo "$*"; exit 2'
	stub aarch64-linux-gnu-gcc true
	stub router-gcc true
	printf 'CONFIG_MODULES=y\nCONFIG_MPTCP=y\nCONFIG_ARM64=y\n' >"$config"
	run -1 "$build_modules" "$kdir" "$out"
	[[ $output == *"ARCH=arm64 CROSS_COMPILE=aarch64-linux-gnu- "* ]]
	sed -i s/ARM64/ARM/ "$config"
	CROSS_COMPILE=router- run -1 "$build_modules" "$kdir" "$out"
	[[ $output == *"ARCH=arm CROSS_COMPILE=router- "* ]]
	CROSS_COMPILE=absent- run -1 "$build_modules" "$kdir" "$out"
	[[ $output == *"needs absent-gcc"* ]]
	stub uname 'echo armv7l'
	run -1 "$build_modules" "$kdir" "$out"
	[[ $output == *"ARCH=arm "* && $output != *CROSS_COMPILE* ]]
}

@test "a path that Kbuild would split is refused" {
	fake_kernel 6.12.0 mptcp_sched_push
	run -1 "$build_modules" "$kdir" "$out put"
	[[ $output == *"a space or a colon"* ]]
}

@test "a headers package without MPTCP's private headers gets cbbr alone, and says why" {
	fake_kernel 6.12.0 mptcp_sched_push
	mv "$kdir/net/mptcp" "$kdir/include"
	"$build_modules" "$kdir" "$out"
	[ -f "$out/mptcp_arp.ko" ]
	rm -r "$kdir/include/mptcp"
	run -0 "$build_modules" "$kdir" "$out"
	[[ $output == *"lacks net/mptcp/protocol.h"* ]]
	[[ -f $out/mptcp_cbbr.ko && ! -f $out/mptcp_arp.ko ]]
}

@test "without the hooks there is no arp, not even an old one" {
	fake_kernel 6.12.0 mptcp_sched_push
	"$build_modules" "$kdir" "$out/@RELEASE@"
	[ -f "$out/6.12.0/mptcp_arp.ko" ]
	fake_kernel 6.12.0
	run -0 "$build_modules" "$kdir" "$out/@RELEASE@"
	[[ $output == *"skipping arp"* ]]
	[ "$(ls "$out/6.12.0")" = mptcp_cbbr.ko ]
}

@test "a second make kernel-uml rebuilds nothing" {
	make -s -C "$root" kernel-uml
	touch "$BATS_TEST_TMPDIR/before"
	make -s -C "$root" kernel-uml
	run -0 find "$root/build/kernel/uml" -type f -newer "$BATS_TEST_TMPDIR/before" \
		\( -name '*.o' -o -name '*.ko' -o -name '*linux' \)
	[ -z "$output" ]
}
