#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# With stubs for apt and dpkg-deb; the stage `distribution` uses the real ones.
# shellcheck disable=SC2154,SC2016  # The helpers set the variables, and the stubs expand their own.

load helpers

setup() {
	dir=$BATS_TEST_TMPDIR/kernel
	unpack=("$root/scripts/unpack-debian-kernel" 6.1 "$dir")
	export RELEASE=6.1.0-1-amd64
	stub apt-cache 'echo "  Depends: linux-headers-$RELEASE"'
	stub apt-get '[[ $* != *" download "* ]] || touch a.deb
		[ "$1" != indextargets ] || echo http://mirror.invalid/'
	stub dpkg-deb 'install -D /dev/null "$3/boot/vmlinuz-$RELEASE"
		install -D /dev/null "$3/usr/src/linux-headers-$RELEASE/Makefile"'
}

@test "it downloads once for each release, and points the headers at their folder" {
	"${unpack[@]}"
	"${unpack[@]}"
	[ "$(count_calls ^apt-get)" -eq 1 ]
	RELEASE=6.1.0-2-amd64 "${unpack[@]}"
	[ "$(ls "$dir/root/boot")" = vmlinuz-6.1.0-2-amd64 ]
	grep -x "include $dir/root/usr/src/linux-headers-6.1.0-2-common/Makefile" "$dir/headers/Makefile"
}

@test "stale lists are renewed apart from the system's" {
	stub apt-get '[[ $* == *Dir::State::Lists=* ]] && { [[ $* != *" download "* ]] || touch a.deb; }'
	"${unpack[@]}"
	grep "^apt-get .*Lists=$dir/.* update" "$calls"
	[ -f "$dir/linux" ]
}

@test "a failed download keeps the kernel that was there" {
	"${unpack[@]}"
	before=$(snapshot "$dir")
	stub apt-get 'exit 100'
	RELEASE=6.1.0-2-amd64 run -1 "${unpack[@]}"
	[[ $output == *"no Linux 6.1 to download"* ]]
	[ "$(snapshot "$dir")" = "$before" ]
}

@test "another series is not passed off as the one asked for" {
	RELEASE=6.12.1-amd64 run -1 "${unpack[@]}"
	[[ $output == *"no Linux 6.1 to download"* ]]
}

@test "on Debian 13, Linux 6.12 is the machine's own and 6.1 comes from Debian 12's security updates" {
	stub apt-cache '[[ $* == *" linux-headers-amd64" ]] || exit 100
		grep -qs bookworm-security "$BATS_TEST_TMPDIR"/kernel/*/bookworm/sources.list &&
			echo "  Depends: linux-headers-6.1.0-1-amd64" ||
			echo "  Depends: linux-headers-6.12.1+deb13-amd64"'
	RELEASE=6.12.1+deb13-amd64 "$root/scripts/unpack-debian-kernel" 6.12 "$dir"
	[ "$(count_calls bookworm)" -eq 0 ]
	"${unpack[@]}"
	grep '^apt-get .*/bookworm/.* download .*linux-image-6.1.0-1-amd64' "$calls"
}
