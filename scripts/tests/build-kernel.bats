#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# The patch series, on a source of one file and with a stub for the kernel's build.
# shellcheck disable=SC2154,SC2016  # The helpers set the variables, and the stub expands its own.

load helpers

setup() {
	copy_project scripts/{build-kernel,lib,config}
	kernel=$BATS_TEST_TMPDIR/kernel
	source=$kernel/source
	mkdir -p "$source/.applied-series" "$kernel/uml/obj"
	stat -c '%s %Y' /usr/src/linux-source-6.12.tar.xz >"$source/.release"
	echo one >"$source/file"
	cat "$project"/scripts/config/{guest,uml}.config >"$kernel/uml/obj/wanted.config"
	stub make "touch '$kernel/uml/obj/vmlinux'"
	build=("$project/scripts/build-kernel" uml "$kernel" --unpatched)
}

# Usage: write_patch FOLDER/NAME OLD NEW
write_patch() {
	mkdir -p "$project/patches/${1%/*}"
	printf -- '--- a/file\n+++ b/file\n@@ -1 +1 @@\n-%s\n+%s\n' "$2" "$3" >"$project/patches/$1.patch"
}

@test "a fix that no longer applies is left out, and comes back when it does" {
	write_patch guest-6.12/0001-guest one two
	write_patch fixes-6.12/0002-fix other three
	run -0 "${build[@]}"
	[[ $output == *"Leaving out patches/fixes-6.12/0002-fix.patch"* ]]
	[ "$(cat "$source/file")" = two ]
	run -0 "${build[@]}"
	[ -z "$output" ]

	write_patch fixes-6.12/0002-fix two three
	run -0 "${build[@]}"
	[ "$(cat "$source/file")" = three ]
}

@test "any other patch that does not apply stops the build" {
	write_patch guest-6.12/0001-guest other two
	write_patch fixes-6.12/0002-fix one three
	run -1 "${build[@]}"
	[[ $output == *"0001-guest.patch does not apply"* ]]
	[ "$(cat "$source/file")" = one ]
}

@test "only a kernel with the hook series is asked for that series' options" {
	write_patch guest-6.12/0001-guest one two
	echo CONFIG_OF_THE_HOOKS=m >"$project/scripts/config/uml-6.12.config"
	cp "$kernel/uml/obj/wanted.config" "$kernel/uml/obj/.config"
	run -0 "${build[@]}"
	run -1 "$project/scripts/build-kernel" uml "$kernel"
	[[ $output == *"dropped these options: CONFIG_OF_THE_HOOKS=m" ]]
}
