#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# With stubs for apt and dpkg-deb; in-tree.bats uses the real ones.
# shellcheck disable=SC2154,SC2016  # The helpers set the variables, and the stubs expand their own.

load helpers

setup() {
	dir=$BATS_TEST_TMPDIR/source
	download=("$root/scripts/download-kernel-source" 7.3 "$dir")
	stub dpkg-deb 'install -D "$2" "$3/usr/src/linux-source-7.3.tar.xz"'
}

# Usage: fake_apt WHAT_A_DOWNLOAD_DOES
fake_apt() {
	stub apt-get 'case $* in indextargets*) echo http://mirror.invalid/ ;; *" download "*) '"$1"' ;; esac'
}

@test "it downloads once, from this machine's mirror, with lists of its own" {
	fake_apt 'cp sources.list linux-source-7.3_1_all.deb'
	"${download[@]}"
	"${download[@]}"
	[ "$(count_calls "Lists=$dir/.* update") $(count_calls ' download ')" = "1 1" ]
	grep ' http://mirror.invalid/ trixie-backports ' "$dir/linux-source-7.3.tar.xz"
}

@test "a failed download is named, and leaves nothing" {
	fake_apt 'exit 100'
	run -1 "${download[@]}"
	[[ $output == *"could not download linux-source-7.3 from trixie-backports"* ]]
	[ -z "$(ls -A "$dir")" ]
}
