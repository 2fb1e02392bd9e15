# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# What every script needs.

# shellcheck disable=SC2034
root=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")
jobs=${JOBS:-$(nproc)}
# The series of Linux that have a hook series in patches/.
default_linux=6.12
newest_linux=7.3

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

# Sets `linux` to the guests' series of Linux, and `kernels` to the folder that they are built in.
choose_linux() {
	linux=${LINUX_SERIES:-$default_linux}
	case $linux in
	"$default_linux") kernels=$root/build/kernel ;;
	"$newest_linux") kernels=$root/build/kernel/$linux ;;
	*) fail "LINUX_SERIES must be $default_linux or $newest_linux, not '$linux'." ;;
	esac
}
