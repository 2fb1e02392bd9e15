#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# A linter that looked at the wrong files, or whose verdict got lost, would pass for ever.
# shellcheck disable=SC2154,SC2016  # The helpers set the variables, and the faults are meant.

load helpers

setup() {
	unset V094_KDIR V094_IMAGE
	copy_project scripts/{lint,tidy-file,mypy.ini,lib} testbed/.clang-{format,tidy} patches
	cd "$project" || return
	mkdir -p build/kernel include kunit testbed/{src,tests}
	ln -s "$root/build/kernel/source" build/kernel
	stub make
}

# Usage: check LINTER FILE GOOD_TEXT BAD_TEXT
check() {
	printf '%b\n' "$3" >"$2"
	run -0 scripts/lint "$1"
	printf '%b\n' "$4" >"$2"
	run -1 scripts/lint "$1"
	[[ $output == *"$2"* ]]
	[ "$(last_line)" = "0 passed, 1 failed, 0 skipped" ]
}

@test "licence finds a file without SPDX" {
	check licence kunit/a.c '// SPDX-License-Identifier: GPL-2.0' 'int a;'
}

@test "shellcheck finds a script without a suffix" {
	check shellcheck scripts/new '#!/bin/sh\nls "$1"' '#!/bin/sh\nls $1'
}

@test "flake8 reads tests, and mypy reads source" {
	check flake8 testbed/tests/a.py 'a = 1' 'import os'
	check mypy testbed/src/a.py 'a: int = 1' 'def untyped(a): pass'
}

@test "clang-format reads tests" {
	check clang-format testbed/tests/a.cpp 'int a;' 'int  a;'
}

@test "checkpatch reads kernel code and patches" {
	spdx='// SPDX-License-Identifier: GPL-2.0'
	check checkpatch kunit/a.c "$spdx\nint a = 1;" "$spdx\nint a=1;"
	echo "$spdx" >kunit/a.c
	patches=(patches/*/0001-*)
	sed -i 's/^+\t/+    /' "${patches[0]}"
	run -1 scripts/lint checkpatch
	[[ $output == *"${patches[0]}"* ]]
}

@test "clang-tidy looks again when a header changes, and only then" {
	echo '#include "a.h"' >testbed/src/a.cpp
	printf '[{"directory": "%s", "file": "testbed/src/a.cpp", "command": "c++ -c %s"}]' \
		"$project" "$project/testbed/src/a.cpp" >build/compile_commands.json
	check clang-tidy testbed/src/a.h 'int f(int a);' 'bool f(int a) { return a == a; }'
	echo 'int f(int a);' >testbed/src/a.h
	stub clang-tidy 'exit 1'
	scripts/lint clang-tidy
}

@test "clang-tidy reads the sources that are joined into one file, and those that are not" {
	echo 'int a;' | tee testbed/src/joined.cpp >testbed/src/alone.cpp
	echo "#include \"$project/testbed/src/joined.cpp\"" >build/unity_0_cxx.cxx
	jq -n '$ARGS.positional | map({directory: "/", file: ., arguments: ["c++", "-c", .]})' --args \
		"$project"/{build/unity_0_cxx.cxx,testbed/src/alone.cpp} >build/compile_commands.json
	for file in testbed/src/{joined,alone}.cpp; do
		check clang-tidy "$file" 'int f(int a);' 'bool f(int a) { return a == a; }'
		echo 'int a;' >"$file"
	done
}
