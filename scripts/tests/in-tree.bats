#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# shellcheck disable=SC2154  # bats and the helpers set the variables.

load helpers

setup() {
	copy_project scripts net include patches Kconfig.cbbr
	in_tree=$project/scripts/in-tree
	tree="$BATS_TEST_TMPDIR/my tree"
	series="$BATS_TEST_TMPDIR/my series"
}

copy_kernel() {
	mkdir "$tree"
	(cd "$1" && find Makefile Kbuild include/net/mptcp*.h net/mptcp -type f \
		! -name '.*' ! -name '*.o' ! -name '*.ko' -exec cp --parents -t "$tree" {} +)
}

use_hooked_mainline() {
	copy_kernel "$root/build/kernel/source"
}

use_mainline() {
	use_hooked_mainline
	find "$root/build/kernel/source/.applied-series" -maxdepth 1 -name '*-mptcp-*.patch' | sort -r |
		xargs -d '\n' -n 1 patch -s -R -p1 --no-backup-if-mismatch -d "$tree" -i
}

use_v094() {
	[ -n "${V094_KDIR:-}" ] || skip "V094_KDIR is not set"
	copy_kernel "$V094_KDIR"
	[ ! -e "$tree/net/mptcp/Kconfig.cbbr" ] || skip "V094_KDIR has cbbr in it already"
}

# Usage: check_round_trip STACK OTHER_STACK
check_round_trip() {
	local before installed part
	before=$(snapshot "$tree")
	"$in_tree" install "$tree"
	diff -r "$project/net/mptcp/cbbr" "$tree/net/mptcp/cbbr"
	diff -r "$project/net/mptcp/arp" "$tree/net/mptcp/arp"
	diff -r "$project/net/mptcp/$1" "$tree/net/mptcp/$1"
	cmp "$project/include/net/mptcp_cbbr.h" "$tree/include/net/mptcp_cbbr.h"
	for part in "$project"/net/mptcp/Kbuild.*; do cmp "$part" "$tree/net/mptcp/${part##*/}"; done
	[ ! -e "$tree/net/mptcp/$2" ]
	# It would be read in place of the kernel's Makefile.
	[ ! -e "$tree/net/mptcp/Kbuild" ]

	installed=$(snapshot "$tree")
	run -0 "$in_tree" install "$tree"
	[[ $output == *"up to date"* ]]
	[ "$(snapshot "$tree")" = "$installed" ]

	"$in_tree" remove "$tree"
	[ "$(snapshot "$tree")" = "$before" ]
	"$in_tree" remove "$tree"
	[ "$(snapshot "$tree")" = "$before" ]
}

check_series_equals_install() {
	local before other=$BATS_TEST_TMPDIR/other
	local git=(git -C "$other" -c user.name=test -c user.email=test@example.invalid)
	before=$(snapshot "$tree")
	"$in_tree" patches "$tree" "$series"
	[ "$(snapshot "$tree")" = "$before" ]

	cp -r "$tree" "$other"
	"${git[@]}" init -q
	"${git[@]}" add -A
	"${git[@]}" commit -qm base
	"${git[@]}" am -q --whitespace=error "$series"/*.patch
	"$in_tree" install "$tree"
	diff -r -x .git -x .cbbr-series "$other" "$tree"
}

# Prints the objects that the tree's Makefile builds in (y) or as modules (m).
objects() {
	local kind=$1
	shift
	# shellcheck disable=SC2016
	make -s -C "$tree" -f net/mptcp/Makefile srctree=. src=net/mptcp CONFIG_MPTCP=y "$@" \
		--eval 'print: ; @echo $(obj-'"$kind"') / $(mptcp_cbbr-y) $(mptcp_arp-y)' print
}

check_makefile() {
	local object
	"$in_tree" install "$tree"
	# Link order is the order of initialisation.
	[[ $(objects y CONFIG_TCP_CONG_CBBR=y CONFIG_MPTCP_ARP=y) == "mptcp.o mptcp_cbbr.o mptcp_arp.o /"* ]]
	[[ $(objects m CONFIG_TCP_CONG_CBBR=y CONFIG_MPTCP_ARP=m) == "mptcp_arp.o /"* ]]
	for object in $(objects y | sed 's,.* / ,,'); do
		[ -f "$tree/net/mptcp/${object%.o}.c" ]
	done
}

# Usage: check_refusal MESSAGE ARGUMENT...
check_refusal() {
	local before message=$1
	shift
	before=$(snapshot "$tree")
	run -1 "$in_tree" "$@"
	[[ $output == *"$message"* ]]
	[ "$(snapshot "$tree")" = "$before" ]
}

@test "6.12: install, install again, remove" {
	use_mainline
	check_round_trip mainline v094
}

@test "6.12: install applies the hook series" {
	use_mainline
	run -1 grep -q mptcp_sched_push "$tree/net/mptcp/protocol.h"
	"$in_tree" install "$tree"
	grep -q mptcp_sched_push "$tree/net/mptcp/protocol.h"
}

@test "6.12: hooks that were there before stay after a removal" {
	use_hooked_mainline
	check_round_trip mainline v094
}

@test "6.12: git am of the series equals an install" {
	use_mainline
	check_series_equals_install
}

@test "6.12: the Makefile builds them in, or as modules" {
	use_mainline
	check_makefile
}

@test "6.12: arp brings cbbr with it, and both need MPTCP" {
	use_mainline
	"$in_tree" install "$tree"
	cd "$tree"
	printf 'config MODULES\n\tdef_bool y\n\tmodules\nconfig INET\n\tdef_bool y\n' >Kconfig
	echo 'source "net/mptcp/Kconfig"' >>Kconfig
	configure() {
		printf 'CONFIG_%s\n' "$@" >.config
		"$root/build/kernel/uml/obj/scripts/kconfig/conf" -s --olddefconfig Kconfig
		sed -n 's/^CONFIG_\(TCP_CONG_CBBR\|MPTCP_ARP\)=//p' .config | paste -sd ' '
	}
	[ "$(configure MPTCP=y)" = "" ]
	[ "$(configure MPTCP=y MPTCP_ARP=m)" = "m m" ]
	[ "$(configure MPTCP=y MPTCP_ARP=y TCP_CONG_CBBR=m)" = "y y" ]
	[ "$(configure MPTCP_ARP=y TCP_CONG_CBBR=y)" = "" ]
}

# The prefix arp_ is also that of the Address Resolution Protocol.
@test "6.12: built in, no symbol would clash with the kernel's" {
	globals() { nm --defined-only --extern-only --format=just-symbols "$@" | sort -u; }
	ours=$(globals "$root"/build/kernel/uml/modules/mptcp_{cbbr,arp}.ko)
	[[ $ours == *arp_choose* ]]
	[ -z "$(comm -12 <(echo "$ours") <(globals "$root/build/kernel/uml/obj/vmlinux"))" ]
}

@test "v0.94: install, install again, remove" {
	use_v094
	check_round_trip v094 mainline
}

@test "v0.94: git am of the series equals an install" {
	use_v094
	check_series_equals_install
}

@test "v0.94: the Makefile builds them in, or as modules" {
	use_v094
	check_makefile
}

@test "newer sources replace the installed ones" {
	use_mainline
	before=$(snapshot "$tree")
	"$in_tree" install "$tree"
	mv "$project"/net/mptcp/cbbr/{forecast,renamed}.c
	"$in_tree" install "$tree"
	diff -r "$project/net/mptcp/cbbr" "$tree/net/mptcp/cbbr"
	"$in_tree" remove "$tree"
	[ "$(snapshot "$tree")" = "$before" ]
}

@test "removal keeps the user's other changes" {
	use_mainline
	"$in_tree" install "$tree"
	sed -i '1a # mine' "$tree/net/mptcp/Makefile"
	echo '# mine too' >>"$tree/net/mptcp/Makefile"
	echo notes >"$tree/net/mptcp/cbbr/notes"
	"$in_tree" remove "$tree"
	[ "$(grep -c '# mine' "$tree/net/mptcp/Makefile")" -eq 2 ]
	[ "$(ls "$tree/net/mptcp/cbbr")" = notes ]
	run -1 grep cbbr "$tree/net/mptcp/Makefile"
}

@test "an installed file that the user changed is neither removed nor replaced" {
	use_mainline
	"$in_tree" install "$tree"
	echo '/* mine */' >>"$tree/net/mptcp/cbbr/bbr/model.c"
	check_refusal "cbbr/bbr/model.c" remove "$tree"
	check_refusal "changed after the install" install "$tree"
}

@test "a file of the same name is not overwritten" {
	use_mainline
	echo mine >"$tree/include/net/mptcp_arith.h"
	check_refusal "already has a include/net/mptcp_arith.h" install "$tree"
}

@test "a series that fails half way changes nothing" {
	use_mainline
	echo rewritten >"$tree/include/net/mptcp.h"
	check_refusal "does not apply" install "$tree"
}

@test "unknown trees are refused" {
	mkdir "$tree"
	check_refusal "not a kernel source tree" install "$tree"
	touch "$tree/Kbuild"
	printf 'VERSION = 4\nPATCHLEVEL = 14\n' >"$tree/Makefile"
	check_refusal "(Linux 4.14) is not the source of" install "$tree"
	printf 'VERSION = 6\nPATCHLEVEL = 13\n' >"$tree/Makefile"
	install -D /dev/null "$tree/net/mptcp/sched.c"
	check_refusal "(Linux 6.13) is not the source of" install "$tree"
}

@test "the series overwrites no folder" {
	use_mainline
	install -D /dev/null "$series/mine"
	check_refusal "not an empty folder" patches "$tree" "$series"
	run -2 "$in_tree" patches "$tree"
	[[ $output == *Usage:* ]]
}

@test "6.12: a fix goes only to the releases that lack it" {
	use_mainline
	echo old >"$tree/net/mptcp/faulty"
	diff -u --label a/net/mptcp/faulty --label b/net/mptcp/faulty <(echo old) <(echo new) \
		>"$project/patches/standalone/0009-fix.patch" || true

	"$in_tree" install "$tree"
	[ "$(cat "$tree/net/mptcp/faulty")" = new ]
	"$in_tree" remove "$tree"
	[ "$(cat "$tree/net/mptcp/faulty")" = old ]
	echo "fixed otherwise" >"$tree/net/mptcp/faulty"
	"$in_tree" install "$tree"
	[ "$(cat "$tree/net/mptcp/faulty")" = "fixed otherwise" ]
}

@test "7.3: the series applies to Debian's source, by patch and by git am" {
	local downloads=$root/build/kernel/7.3
	"$root/scripts/download-kernel-source" 7.3 "$downloads"
	mkdir "$tree"
	tar -x -I 'xz -T0' -f "$downloads/linux-source-7.3.tar.xz" -C "$tree" --strip-components=1 \
		linux-source-7.3/{Makefile,Kbuild,include/net/mptcp.h,net/mptcp} \
		linux-source-7.3/{Documentation/networking/mptcp-sysctl.rst,tools/testing/selftests/net/mptcp}
	check_round_trip mainline v094
	check_series_equals_install
	grep -q mptcp_sched_push "$tree/net/mptcp/protocol.h"
	[ -x "$tree/tools/testing/selftests/net/mptcp/sched.sh" ]
}
