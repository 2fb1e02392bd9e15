#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# make install, uninstall, and the same for the modules.
# shellcheck disable=SC2154  # The helpers set the variables.

load helpers

setup() {
	destdir="$BATS_TEST_TMPDIR/my root"
	place=(-C "$root" DESTDIR="$destdir" PREFIX="/opt/my tools")
	target="$destdir/opt/my tools"
	mkdir -p "$target/bin" "$target/share/empty"
	echo mine >"$target/bin/other"
}

@test "install stays in DESTDIR and PREFIX, and uninstall restores them" {
	before=$(snapshot "$destdir")
	(umask 077 && make_install "${place[@]}")
	for program in cbbr-testbed cbbrctl; do
		"$target/bin/$program" --version
		[ -f "$target/share/man/man1/$program.1" ]
		[ -f "$target/share/bash-completion/completions/$program" ]
	done
	diff -r "$root/testbed/scenarios" "$target/share/cbbr/scenarios"
	grep -x 'PACKAGE_VERSION="[0-9.]*"' "$target"/src/cbbr-*/dkms.conf
	[ "$(ls "$destdir")" = opt ]
	[ -z "$(find "$target"/{share/cbbr,src} ! -perm -o+r)" ]

	make_install "${place[@]}"
	make -s "${place[@]}" uninstall
	[ "$(snapshot "$destdir")" = "$before" ]
	run -0 make -s "${place[@]}" uninstall
	[[ $output == *"Nothing is installed"* ]]
}

@test "an upgrade drops the old version's files, and nothing drops the user's" {
	make_install "${place[@]}"
	old=share/cbbr/patches/linux-6.12/0009-old.patch
	touch "$target/$old" "$target/share/cbbr/scenarios/mine.toml"
	echo $old >>"$target/share/cbbr/installed-files"
	make_install "${place[@]}"
	[ ! -e "$target/$old" ]
	make -s "${place[@]}" uninstall
	[ "$(cd "$target" && find . -type f | sort | xargs)" = "./bin/other ./share/cbbr/scenarios/mine.toml" ]
}

@test "PREFIX may start with a tilde, but not be relative" {
	# shellcheck disable=SC2088
	HOME=$destdir make_install -C "$root" 'PREFIX=~/.local'
	[ -x "$destdir/.local/bin/cbbr-testbed" ]
	run -2 make_install -C "$root" DESTDIR="$destdir/" PREFIX=local
	[[ $output == *"must be an absolute path"* ]]
}

@test "the modules go into DESTDIR, and out again" {
	copy_project Makefile scripts
	release=$(cut -d'"' -f2 "$debian_kernel/headers/include/generated/utsrelease.h")
	install -D -t "$project/build/modules/$release" "$debian_kernel"/modules/*.ko
	stub depmod
	place=(-s -C "$project" -o modules DESTDIR="$destdir" KDIR="$debian_kernel/headers")
	make "${place[@]}" install-modules
	cmp "$debian_kernel/modules/mptcp_cbbr.ko" "$destdir/lib/modules/$release/extra/mptcp_cbbr.ko"
	make "${place[@]}" uninstall-modules
	[ -z "$(ls "$destdir/lib/modules/$release")" ]
	[ ! -e "$calls" ]
}
