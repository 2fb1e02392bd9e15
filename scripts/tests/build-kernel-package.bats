#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# The kernel package's configuration, with a stub for the kernel's build.
# shellcheck disable=SC2154,SC2016  # The helpers set the variables, and the stub expands its own.

load helpers

setup() {
	copy_project debian/changelog scripts/{build-kernel-package,lib}
	script "$project/scripts/in-tree"
	cd "$BATS_TEST_TMPDIR" || return
	mkdir -p work/6.12/source/{scripts,net/mptcp}
	touch work/6.12/source/net/mptcp/protocol.h
	stat -c '%s %Y' /usr/src/linux-source-6.12.tar.xz >work/6.12/source/.release
	cp "$root/build/kernel/source/scripts/config" work/6.12/source/scripts
	used=work/6.12/obj/.config
	stub make 'case $* in
		*olddefconfig*) sed -i "${KCONFIG_DOES:-}" work/6.12/obj/.config ;;
		*kernelrelease*) echo 6.12.9-cbbr ;;
		*bindeb-pkg*) touch work/6.12/linux-{{image,headers}-6.12.9-cbbr,libc-dev}_1_amd64.deb ;;
		esac'
	printf '%s\n' CONFIG_X86=y CONFIG_WIREGUARD=m '# CONFIG_MPTCP is not set' \
		'CONFIG_SYSTEM_TRUSTED_KEYS="debian/certs.pem"' >given
	build=("$project/scripts/build-kernel-package" work out)
}

@test "the configuration gains the modules and an initramfs, loses the distribution's keys, and keeps the rest" {
	"${build[@]}" given
	for line in WIREGUARD=m MPTCP=y TCP_CONG_CBBR=m MPTCP_ARP=m BLK_DEV_INITRD=y RD_GZIP=y; do
		grep -x "CONFIG_$line" "$used"
	done
	run -1 grep certs.pem "$used"
	grep -x 'in-tree install .*/work/6.12/source' "$calls"
	[ "$(echo out/*)" = "$(echo out/linux-{headers,image}-6.12.9-cbbr_1_amd64.deb)" ]
}

@test "a configuration that is gzipped or was saved on Windows gives the same" {
	"${build[@]}" given
	mv "$used" expected
	gzip <given >"my config.gz"
	{ printf '\xef\xbb\xbf' && sed 's/$/ \r/' given; } >windows
	for file in "my config.gz" windows; do
		"${build[@]}" "$file"
		cmp expected "$used"
	done
}

@test "a configuration that cannot serve is refused before the build" {
	run -1 "${build[@]}" absent
	[[ $output == *"no readable file 'absent'"* ]]
	echo CONFIG_MPTCP=y >fragment
	run -1 "${build[@]}" fragment
	[[ $output == *"'fragment' is not a whole kernel configuration"* ]]
	gzip <given | head -c 30 >cut.gz
	run -1 "${build[@]}" cut.gz
	[[ $output == *"'cut.gz' is damaged"* ]]
	KCONFIG_DOES=s/X86/ARM64/ run -1 "${build[@]}" given
	[[ $output == *"for the architecture X86, and this build for ARM64"* ]]
	KCONFIG_DOES=/MPTCP_ARP/d run -1 "${build[@]}" given
	[[ $output == *"does not allow CONFIG_MPTCP_ARP"* ]]
	[ "$(count_calls bindeb-pkg)" -eq 0 ]
}
