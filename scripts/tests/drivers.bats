#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# run-tests and run-experiments, with stubs for all that they build and run.
# shellcheck disable=SC2154,SC2016  # The helpers set the variables, and the stubs expand their own.

load helpers

setup() {
	unset V094_{,DEBUG_}{KDIR,IMAGE} ONLY_V094 FULL OVERWRITE LINUX_SERIES
	copy_project scripts
	cd "$project" || return
	mkdir -p testbed/scenarios/{quick,paper,long,questions}
	touch testbed/scenarios/{quick/a,quick/b,paper/table,paper/100-points,long/c}.toml
	stub make
	stub cmake
	script scripts/lint 'echo "3 passed, 0 failed, 0 skipped"'
	script scripts/run-kunit 'echo "20 passed, 0 failed, 1 skipped"'
	script scripts/run-cost 'echo "7 passed, 0 failed, 0 skipped"'
	script scripts/build-modules
	script build/cbbr-testbed 'echo "100 passed, 0 failed, 0 skipped"'
}

fake_v094() {
	mkdir "v0.94 tree"
	echo get_available_subflow >"v0.94 tree/Module.symvers"
	touch bzImage
	v094=(env V094_KDIR="v0.94 tree" V094_IMAGE=bzImage)
}

@test "the last line sums the stages, with v0.94 as skipped" {
	run -0 scripts/run-tests lint kunit quick v094
	[ "$(last_line)" = "123 passed, 0 failed, 3 skipped" ]
}

@test "later stages run after a failure" {
	script scripts/lint 'echo "1 passed, 2 failed, 0 skipped"; exit 1'
	run -1 scripts/run-tests lint quick
	[ "$(last_line)" = "101 passed, 2 failed, 0 skipped" ]
}

@test "a stage that crashes, counts nothing or cannot be built is a failure" {
	script scripts/lint 'echo "3 passed, 0 failed, 0 skipped"; exit 1'
	script scripts/run-kunit
	run -1 scripts/run-tests lint kunit
	[ "$(last_line)" = "3 passed, 2 failed, 0 skipped" ]
	stub make 'exit 2'
	run -1 scripts/run-tests quick
	[ "$(last_line)" = "0 passed, 1 failed, 0 skipped" ]
}

@test "v0.94 gets its modules and the quick checks" {
	fake_v094
	run -0 "${v094[@]}" scripts/run-tests v094
	[ "$(last_line)" = "100 passed, 0 failed, 0 skipped" ]
	grep -F "build-modules $project/v0.94 tree " "$calls"
	grep -F -- "/quick --kernel $project/bzImage --modules " "$calls"
}

@test "both of Debian's kernels are checked, and a module that they skip is a failure" {
	run -0 scripts/run-tests lint distribution
	[ "$(last_line)" = "203 passed, 0 failed, 0 skipped" ]
	grep -F -- "distribution.toml --kernel $project/build/kernel/debian-6.1/linux" "$calls"
	grep -F -- "distribution.toml --kernel $project/build/kernel/debian-6.12/linux" "$calls"
	script build/cbbr-testbed 'echo "0 passed, 0 failed, 3 skipped"'
	run -1 scripts/run-tests distribution
	[ "$(last_line)" = "0 passed, 6 failed, 0 skipped" ]
}

@test "bad arguments are refused before anything is built" {
	fake_v094
	run -2 scripts/run-tests lint nonsense
	run -1 env V094_IMAGE=bzImage scripts/run-tests lint
	[[ $output == *"give both"* ]]
	run -1 "${v094[@]}" V094_KDIR=. scripts/run-experiments demo
	[[ $output == *"not a built MPTCP v0.94 tree"* ]]
	run -1 "${v094[@]}" V094_IMAGE=absent scripts/run-experiments demo
	[[ $output == *"no file 'absent'"* ]]
	run -1 env ONLY_V094=1 scripts/run-experiments demo
	[ ! -e "$calls" ]
}

@test "LINUX_SERIES chooses the guest, and keeps its results apart" {
	run -0 env LINUX_SERIES=7.3 scripts/run-tests
	[ "$(count_calls '^lint') $(count_calls '^run-kunit')" = "0 1" ]
	grep -- "/quick .* --kernel-dir $project/build/kernel/7.3 .*/test/mainline-7.3 " "$calls"
	run -1 env LINUX_SERIES=7.3 scripts/run-tests packages
	[[ $output == *"packages does not run with LINUX_SERIES=7.3"* ]]
	run -1 env LINUX_SERIES=7 scripts/run-experiments demo
	[[ $output == *"must be 6.12 or 7.3, not '7'"* ]]
}

@test "the demo builds QEMU's kernel only if UML does not start, and says why" {
	scripts/run-experiments demo
	[ "$(count_calls qemu)" -eq 0 ]
	script build/cbbr-testbed '[[ $* != *"machine uml"* ]] || { echo "Cause: no ptrace" >&2; false; }'
	run -0 scripts/run-experiments demo
	[[ $output == *$'using QEMU.\nCause: no ptrace'* ]]
	grep '^make .*kernel-qemu' "$calls"
	grep ' demo --machine qemu' "$calls"
}

@test "the paper's 100 points run on request only" {
	scripts/run-experiments paper
	[ "$(count_calls table.toml) $(count_calls 100-points.toml)" = "1 0" ]
	FULL=1 scripts/run-experiments paper
	[ "$(count_calls 100-points.toml)" -eq 1 ]
}

@test "the paper's results are replaced on request only" {
	scripts/run-experiments paper
	[ "$(count_calls --resume) $(count_calls --overwrite)" = "1 0" ]
	OVERWRITE=1 scripts/run-experiments paper
	[ "$(count_calls --overwrite)" -eq 1 ]
}

@test "v0.94 runs beside Linux 6.12, or alone" {
	fake_v094
	"${v094[@]}" scripts/run-experiments demo
	"${v094[@]}" ONLY_V094=1 scripts/run-experiments demo
	[ "$(count_calls ' demo --machine') $(count_calls ' demo --kernel')" = "1 2" ]
}

@test "paper and bench are shortened on v0.94 only, and whole on request" {
	fake_v094
	"${v094[@]}" FULL=1 scripts/run-experiments paper
	[ "$(count_calls --short)" -eq 0 ]
	"${v094[@]}" scripts/run-experiments paper
	[ "$(count_calls --short) $(count_calls '/paper/v094/.* --short')" = "1 1" ]
	script build/tests/analysis/analysis_benchmark true
	"${v094[@]}" scripts/run-experiments bench
	[ "$(count_calls '/bench/v094.* --short') $(count_calls '/mainline.* --short')" = "3 0" ]
}

@test "bench checks the other folders, and fails with the analyser's benchmark" {
	script build/tests/analysis/analysis_benchmark 'exit 1'
	run -1 scripts/run-experiments bench
	[ "$(last_line)" = "307 passed, 1 failed, 0 skipped" ]
	[ "$(count_calls 'check .*/long')" -eq 1 ]
	[ "$(count_calls 'check .*/quick') $(count_calls 'check .*/demo.toml')" = "1 1" ]
	[ "$(count_calls questions)" -eq 0 ]
}

@test "only the long torture run takes the debug kernel, and a crashed guest is a failure" {
	run -0 scripts/run-tests torture
	[ "$(last_line)" = "200 passed, 0 failed, 1 skipped" ]
	run -1 grep -F kernel-debug "$calls"
	script scripts/build-kernel
	run -0 scripts/run-torture long
	grep -F -- /selftest-as-uml "$calls"
	grep -E -- "/debug/linux .* --cpus 2 .* --connections 10000 " "$calls"
	script build/cbbr-testbed 'exit 125'
	run -1 scripts/run-tests torture
	[ "$(last_line)" = "0 passed, 2 failed, 1 skipped" ]
}
