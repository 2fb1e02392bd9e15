# SPDX-License-Identifier: GPL-2.0
# shellcheck disable=SC2034,SC2154  # bats shares these variables with the tests.

bats_require_minimum_version 1.5.0

root=$(realpath "$BATS_TEST_DIRNAME/../..")
calls=$BATS_TEST_TMPDIR/calls

# Usage: script FILE BODY. A program that logs its call in $calls, and then runs BODY.
script() {
	mkdir -p "$(dirname "$1")"
	printf '#!/bin/bash\necho "%s $*" >>%q\n%s\n' "$(basename "$1")" "$calls" "${2:-}" >"$1"
	chmod +x "$1"
}

# Usage: stub NAME BODY. The same, in the place of a program on PATH.
stub() {
	script "$BATS_TEST_TMPDIR/bin/$1" "${2:-}"
	[[ $PATH == "$BATS_TEST_TMPDIR/bin:"* ]] || PATH=$BATS_TEST_TMPDIR/bin:$PATH
}

# Copies files and folders of the project to $project.
copy_project() {
	project=$BATS_TEST_TMPDIR/project
	mkdir -p "$project"
	(cd "$root" && cp -r --parents "$@" "$project")
}

# Every name, mode and content under a folder.
snapshot() {
	(cd "$1" && find . -printf '%p %m\n' -type f -exec sha256sum {} + | sort)
}

count_calls() {
	grep -c -- "$1" "$calls" || true
}

last_line() {
	echo "${lines[-1]}"
}
