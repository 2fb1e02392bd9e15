#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# The user's cache, with stubs for the two builds.
# shellcheck disable=SC2154,SC2016  # The helpers set the variables, and the stubs expand their own.

load helpers

setup() {
	copy_project scripts net include patches
	cache=$BATS_TEST_TMPDIR/cache
	provide=("$project/scripts/provide-kernel" uml "$cache")
	kernel_build
	script "$project/scripts/build-modules" 'mkdir "$2" && touch "$2/mptcp_cbbr.ko"'
}

# Usage: kernel_build [WHAT_IT_DOES_HALF_WAY]
kernel_build() {
	script "$project/scripts/build-kernel" \
		'mkdir -p "$2/$1/obj" && touch "$2/$1/obj/a.o"'"; ${1:-:}; "'touch "$2/$1/linux"'
}

# Shell code that waits until a file has a text. Only a broken script comes near the limit.
wait_for() {
	printf 'for _ in {1..9000}; do grep -qs %q %q && break; sleep 0.1; done' "$1" "$2"
}

@test "it builds once, and again when a source changes, whatever its date" {
	run -0 "${provide[@]}"
	[[ $output == *"Building it once, in $cache"* ]]
	run -0 "${provide[@]}"
	[ -z "$output" ]
	[ "$(count_calls ^build-)" -eq 2 ]

	echo '/* new */' >>"$project/include/net/mptcp_cbbr.h"
	touch -d 2001-01-01 "$project/include/net/mptcp_cbbr.h"
	touch "$cache/uml/modules/stale.o"
	run -0 "${provide[@]}"
	[[ $output == *"up to date"* ]]
	[ "$(count_calls ^build-)" -eq 4 ]
	[ ! -e "$cache/uml/modules/stale.o" ]
}

@test "a failed build is not taken for a finished one" {
	script "$project/scripts/build-modules" 'mkdir "$2" && touch "$2/mptcp_cbbr.ko"; exit 1'
	run -1 "${provide[@]}"
	run -1 "${provide[@]}"
}

@test "it reports progress during the build" {
	log=$BATS_TEST_TMPDIR/log
	kernel_build "$(wait_for compiled "$log")"
	CBBR_REPORT_PERIOD=1 "${provide[@]}" >"$log"
	grep ' s: 1 of about [0-9]* files compiled' "$log"
}

@test "of two that start together, one waits for the other's kernel" {
	log=$BATS_TEST_TMPDIR/log
	kernel_build "$(wait_for Waiting "$log")"
	"${provide[@]}" >>"$log" &
	"${provide[@]}" >>"$log"
	wait $!
	grep '^Waiting for another' "$log"
	[ "$(count_calls ^build-kernel)" -eq 1 ]
}

@test "a cache that cannot be used is refused, with the cure" {
	run -1 "$project/scripts/provide-kernel" uml "$cache/a b"
	[[ $output == *"XDG_CACHE_HOME to a path without a space"* ]]
	touch "$cache"
	run -1 "${provide[@]}"
	[[ $output == *"XDG_CACHE_HOME to a folder of yours"* ]]
}
