#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# How run-selftests judges a failure, with stubs for the kernels and their guests.
# shellcheck disable=SC2154,SC2016  # The helpers set the variables, and the stubs expand their own.

load helpers

setup() {
	unset LINUX_SERIES
	copy_project scripts
	cd "$project" || return
	for file in tools/testing/selftests/net/mptcp/{diag,mptcp_join}.sh \
		tools/include/linux/compiler.h include/uapi/linux/mptcp{,_pm}.h; do
		install -D /dev/null "build/kernel/source/$file"
	done
	stub make
	script scripts/build-kernel
	script scripts/build-modules
	script build/cbbr-testbed '[[ $* == */unpatched/* ]] && cat unpatched || cat patched'
}

# Usage: guest_prints patched|unpatched RESULT...
guest_prints() {
	printf '%s\n' "1..$(($# - 1))" "${@:2}" 'guest: all is well' >"$1"
}

@test "the unpatched kernel is not built while all tests pass" {
	guest_prints patched 'ok 1 - a # time=5ms' 'ok 2 - b # SKIP'
	run -0 scripts/run-selftests cbbr:diag
	[ "$(last_line)" = "1 passed, 0 failed, 1 skipped" ]
	[ "$(count_calls unpatched)" -eq 0 ]
}

@test "a failure is excused only if that very test fails on the unpatched kernel" {
	guest_prints patched 'ok 1 - a' 'not ok 2 - b # time=5ms' 'not ok 3 - b again'
	guest_prints unpatched 'not ok 1 - a' 'ok 2 - b' 'not ok 3 - b again # time=7ms'
	run -1 scripts/run-selftests cbbr:diag
	[ "$(last_line)" = "1 passed, 1 failed, 1 skipped" ]
	[[ $output == *"skip 3 b again (fails on the unpatched kernel too)"* ]]
	grep '^cbbr-testbed .*/unpatched/.* defaults .*/diag.sh$' "$calls"
}

@test "mptcp_join repeats only the tests that failed" {
	guest_prints patched 'ok 1 - a' 'not ok 2 - b'
	guest_prints unpatched 'not ok 1 - b'
	run -0 scripts/run-selftests cbbr:mptcp_join
	[ "$(last_line)" = "1 passed, 0 failed, 1 skipped" ]
	grep '^cbbr-testbed .*/unpatched/.*/mptcp_join.sh 2$' "$calls"
}

@test "an earlier run excuses nothing when the unpatched kernel does not build" {
	guest_prints patched 'ok 1 - a' 'not ok 2 - b'
	cp patched unpatched
	run -0 scripts/run-selftests cbbr:diag
	script scripts/build-kernel '[[ $* != *--unpatched ]]'
	run -1 scripts/run-selftests cbbr:diag
	[ "$(last_line)" = "1 passed, 1 failed, 0 skipped" ]
}
