# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# What every script needs.

# shellcheck disable=SC2034
root=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")
jobs=${JOBS:-$(nproc)}

fail() {
	echo "cbbr: $*" >&2
	exit 1
}

# Prints the script's opening comment.
usage() {
	sed -n '3,/^[^#]/s/^# \?//p' "$0" >&2
	exit 2
}

project_version() {
	sed -n '1s/.*(\(.*\)).*/\1/p' "$root/debian/changelog"
}

# Brings targets of the project's Makefile up to date.
build() {
	make -s --no-print-directory -C "$root" "$@"
}

# Usage: backports_for TREE. Prints the fixes that a Linux 6.12 source tree is too old to have.
backports_for() {
	local sublevel folder
	sublevel=$(sed -n 's/^SUBLEVEL = //p' "$1/Makefile")
	for folder in "$root"/patches/before-6.12.*; do
		((sublevel >= ${folder##*.})) || printf '%s\n' "$folder"/*.patch
	done
}
