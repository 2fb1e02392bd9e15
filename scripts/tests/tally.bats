#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# shellcheck disable=SC2154  # The helpers set the variables.

load helpers

# Usage: feed COUNTER LINE...
feed() {
	# shellcheck source=scripts/lib/tally.sh
	. "$root/scripts/lib/tally.sh"
	printf '%s\n' "${@:2}" | "$1" /dev/stdin
}

@test "TAP is counted, and so are tests that never ran" {
	run -0 feed count_tap 1..2 'ok 1 a' 'ok 2 b # skip why'
	[ "$(last_line)" = "1 passed, 0 failed, 1 skipped" ]
	run -1 feed count_tap 1..3 'ok 1 a' 'not ok 2 b'
	[ "$(last_line)" = "1 passed, 2 failed, 0 skipped" ]
	run -1 feed count_tap
}

@test "KUnit's cases are counted, not its suites" {
	run -0 feed count_ktap 1..2 '    1..2' '    ok 1 a' '    ok 2 b # SKIP' 'ok 1 first' \
		'    1..1' '    ok 1 c' 'ok 2 second'
	[ "$(last_line)" = "2 passed, 0 failed, 1 skipped" ]
	run -1 feed count_ktap 1..1 '    1..3' '    ok 1 a' '    Expected x' '    not ok 2 b'
	[[ $output == *"Expected x"*"1 passed, 2 failed, 0 skipped" ]]
	run -1 feed count_ktap '    1..1' 'WARNING: CPU: 0' '    ok 1 a'
	run -1 feed count_ktap 'no module'
}

@test "CTest's report is counted, with a missing program as a failure" {
	cd "$BATS_TEST_TMPDIR"
	cat >CTestTestfile.cmake <<-'END'
		add_test(passes true)
		add_test(fails false)
		add_test(absent ./absent)
		add_test(skips echo SKIPPED)
		set_tests_properties(skips PROPERTIES SKIP_REGULAR_EXPRESSION SKIPPED)
	END
	run ! ctest --output-junit report.xml
	run -0 feed count_junit "$(cat report.xml)"
	[ "$output" = "1 passed, 2 failed, 1 skipped" ]
}
