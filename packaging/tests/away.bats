#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# The installed testbed, run by an ordinary user in a folder of their own.
# shellcheck disable=SC2154  # The helpers set the variables.

load helpers

setup_file() {
	# Not among the folders of bats, which only their owner may enter.
	away=$(mktemp -d)
	export away
	chmod 755 "$away"
	mkdir -p "$away/home/.cache/cbbr/kernel" "$away/home/my work"
	seed_cache "$away/home/.cache/cbbr/kernel"
	[ "$(id -u)" -ne 0 ] || chown -hR nobody "$away/home"
}

teardown_file() {
	rm -rf "$away"
}

# The source and objects of `make kernel` save minutes of compiling; the rest is the cache's work.
seed_cache() {
	local flavour
	ln -s "$root/build/kernel/source" "$1"
	for flavour in uml qemu; do
		mkdir "$1/$flavour"
		cp -a "$root/build/kernel/$flavour/obj" "$1/$flavour"
	done
}

setup() {
	as_user test -r "$root/build/kernel/source/Makefile" || skip "an ordinary user cannot read $root"
}

as_user() {
	local drop=()
	[ "$(id -u)" -ne 0 ] || drop=(setpriv --reuid=nobody --regid=nogroup --clear-groups)
	"${drop[@]}" env -i HOME="$away/home" PATH=/usr/bin:/bin ${JOBS:+"JOBS=$JOBS"} "$@"
}

# Usage: run_shipped PREFIX OUT
run_shipped() {
	cd "$away/home/my work" || return
	run -0 as_user "$1/bin/cbbr-testbed" run quick/two-idle-paths --repeats 1 --duration 4s --out "$2"
	[ -s "$2/report.html" ]
	[[ $output =~ cbbr\+arp,\ seed\ 1:\ [0-9.]+\ Mbit/s ]]
}

@test "from the package, it builds its kernel in the cache and says so" {
	unpack_package cbbr-testbed "$away/package"
	run_shipped "$away/package/usr" first
	[[ $output == *"Building it once, in $away/home/.cache/cbbr/kernel"* ]]
	[ -f "$away/home/.cache/cbbr/kernel/uml/modules/mptcp_arp.ko" ]
	run_shipped "$away/package/usr" second
	[[ $output != *Building* ]]
}

@test "from a clone, it needs the clone no more" {
	git -C "$root" rev-parse HEAD || skip "this is no git checkout"
	git clone --quiet "file://$root" "$BATS_TEST_TMPDIR/clone"
	make_install -C "$BATS_TEST_TMPDIR/clone" PREFIX="$away/local"
	rm -rf "$BATS_TEST_TMPDIR/clone"
	run_shipped "$away/local" third
}
