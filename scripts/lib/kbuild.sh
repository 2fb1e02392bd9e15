# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154
# Building against a kernel tree. Source common.sh first.

# Not .config, which the headers of Linux 6.12's own `make bindeb-pkg` lack.
built_config=include/config/auto.conf

require_plain_path() {
	[[ $1 != *[[:space:]:]* ]] ||
		fail "the kernel's build system cannot work in a path with a space or a colon: $1"
}

require_built_kernel() {
	[[ -f $1/include/generated/utsrelease.h && -f $1/Module.symvers && -f $1/$built_config ]] ||
		fail "'$1' is not a built kernel tree or headers package; install linux-headers-$(uname -r), or name one with KDIR=."
}

kernel_release() {
	cut -d'"' -f2 "$1/include/generated/utsrelease.h"
}

# Usage: choose_architecture ARCH
# Sets `architecture` to Kbuild's arguments for it, with Debian's cross compiler where one is needed.
choose_architecture() {
	local prefix=
	case $1:$(uname -m) in
	arm64:aarch64 | arm:armv*) ;;
	arm64:*) prefix=aarch64-linux-gnu- ;;
	arm:*) prefix=arm-linux-gnueabihf- ;;
	esac
	architecture=(ARCH="$1")
	[ -n "$prefix" ] || return 0
	prefix=${CROSS_COMPILE:-$prefix}
	[ -n "${CC:-}${LLVM:-}" ] || command -v "${prefix}gcc" >/dev/null ||
		fail "building for $1 needs ${prefix}gcc; install it, or name another with CROSS_COMPILE=."
	architecture+=(CROSS_COMPILE="$prefix")
}

# Usage: find_linux_source DOWNLOAD_DIR. Sets `tarball` to Debian's source of the series `linux`.
find_linux_source() {
	tarball=/usr/src/linux-source-$linux.tar.xz
	if [[ ! -f $tarball && $linux != "$default_linux" ]]; then
		"$root/scripts/download-kernel-source" "$linux" "$1"
		tarball=$1/${tarball##*/}
	fi
	[ -f "$tarball" ] || fail "there is no $tarball; run 'make deps'."
}

# Usage: unpack_linux_source DIR [OBJECT_DIR...]
# If `tarball` has changed since DIR was unpacked, starts afresh there, and deletes the objects.
unpack_linux_source() {
	local release
	release=$(stat -c '%s %Y' "$tarball")
	[ "$(cat "$1/.release" 2>/dev/null)" != "$release" ] || return 0
	echo "Unpacking $tarball"
	rm -rf "$@"
	mkdir -p "$1"
	tar -x -I 'xz -T0' -f "$tarball" -C "$1" --strip-components=1
	echo "$release" >"$1/.release"
}

# Usage: build_external KDIR WORK_DIR FOLDER [MAKE_ARGUMENT...]
# Kbuild writes its objects beside the sources, so it gets a tree of links in WORK_DIR.
build_external() {
	local kdir work folder=$3 architecture=()
	kdir=$(realpath "$1")
	work=$(realpath -m "$2")
	shift 3
	require_plain_path "$kdir"
	require_plain_path "$work"
	case $(grep -xE 'CONFIG_(UML|ARM64|ARM)=y' "$kdir/$built_config") in
	*UML=y) choose_architecture um ;;
	*ARM64=y) choose_architecture arm64 ;;
	*ARM=y) choose_architecture arm ;;
	esac

	[ "$(cat "$work/kdir" 2>/dev/null)" = "$kdir" ] || rm -rf "$work"
	mkdir -p "$work"
	echo "$kdir" >"$work/kdir"
	find "$work" -type l -delete
	cp -rs "$root/net" "$root/include" "$work"
	[ "$folder" != kunit ] || cp -rs "$root/kunit" "$work"
	make -s -C "$kdir" -j"$jobs" M="$work/$folder" "${architecture[@]}" "$@" modules
}
