# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Counts tests. Each runner's results become one line, "N passed, N failed, N skipped".

passed=0 failed=0 skipped=0

print_counts() {
	echo "$1 passed, $2 failed, $3 skipped"
}

# Prints the totals, and fails if any test did.
conclude() {
	print_counts $passed $failed $skipped
	[ $failed -eq 0 ]
}

# Usage: count_one NAME COMMAND...
count_one() {
	local name=$1
	shift
	if "$@"; then
		echo "pass  $name"
		passed=$((passed + 1))
	else
		echo "FAIL  $name"
		failed=$((failed + 1))
	fi
}

# Usage: count_stage COMMAND...
# Adds the last counts that COMMAND prints to the totals, and leaves them in `stage_counts`. To
# fail without blaming a test, or to count no test at all, is one failure.
count_stage() {
	local log status pass fail skip
	log=$(mktemp)
	"$@" 2>&1 | tee "$log"
	status=${PIPESTATUS[0]}
	read -r pass _ fail _ skip _ < <(
		grep -aEx '[0-9]+ passed, [0-9]+ failed, [0-9]+ skipped' "$log" | tail -n 1
	) || pass=0 fail=0 skip=0
	rm "$log"
	((fail > 0 || (status == 0 && pass + skip > 0))) || fail=1
	passed=$((passed + pass)) failed=$((failed + fail)) skipped=$((skipped + skip))
	# shellcheck disable=SC2034
	stage_counts=$(print_counts "$pass" "$fail" "$skip")
}

# Passes on TAP from bats, and counts it. Tests that were planned and never ran have failed.
count_tap() {
	awk '
		{ print; fflush() }
		/^1\.\.[0-9]+$/ { planned = substr($0, 4) }
		/^ok / { if (/ # skip/) skip++; else pass++ }
		END {
			fail = planned - pass - skip
			printf "%d passed, %d failed, %d skipped\n", pass, fail, skip
			exit fail != 0 || !planned
		}'
}

# Counts the cases in KUnit's reports, and shows each suite's verdict and what went wrong.
# A kernel warning fails no case, but it fails the run.
count_ktap() {
	awk '
		/^    1\.\.[0-9]+$/ { planned += substr($1, 4); next }
		/^    ok / { if (/ # SKIP/) skip++; else pass++; next }
		/KTAP version|^1\.\.|# (Subtest|module|Totals|speed)|: pass:[0-9]/ { next }
		{ print }
		/^(not ok |WARNING: |BUG: )/ { fault = 1 }
		END {
			fail = planned - pass - skip
			printf "%d passed, %d failed, %d skipped\n", pass, fail, skip
			exit fail != 0 || fault || !planned
		}'
}

# Counts the file that `ctest --output-junit` wrote. CTest calls a missing program skipped too.
count_junit() {
	awk '
		/<testcase / { cases++; if (/status="run"/) pass++; if (/status="disabled"/) skip++ }
		/<skipped message="SKIP_/ { skip++ }
		END { printf "%d passed, %d failed, %d skipped\n", pass, cases - pass - skip, skip }
	' "$1"
}
