#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# cbbrctl: the testbed's doctor and watch, with none of what the emulator needs.
# shellcheck disable=SC2154  # The helpers set the variables.

load helpers

setup() {
	cbbrctl=$(dirname "$CBBR_TESTBED")/cbbrctl
}

# Everything that a command prints, and its status.
outcome() {
	"$@" 2>&1 || echo "status $?"
}

# Usage: refused REASON ARGUMENT...
refused() {
	run -2 --separate-stderr "$cbbrctl" "${@:2}"
	[[ -z $output && $stderr == *"$1"* ]]
}

# Usage: build_needs OPTION.... What the source package asks of a machine that has nothing.
build_needs() {
	touch "$BATS_TEST_TMPDIR/status"
	LC_ALL=C dpkg-checkbuilddeps -I --admindir="$BATS_TEST_TMPDIR" "$@" "$root/debian/control" 2>&1 |
		sed 's/.*dependencies: //; s/ ([^)]*)//g'
}

@test "its commands answer as the testbed's do" {
	run "$cbbrctl" doctor
	[[ ${lines[0]} == *"kernel: Linux $(uname -r) "* ]]
	for line in doctor "doctor --commands --server --rate 10Gbit --rtt 1s" "doctor --help" \
		"watch --help"; do
		read -ra words <<<"$line"
		diff <(outcome "$cbbrctl" "${words[@]}") \
			<(outcome "$CBBR_TESTBED" "${words[@]}" | sed 's/^Usage: cbbr-testbed/Usage: cbbrctl/')
	done
}

@test "it names what is wrong with a command line" {
	refused "cbbrctl: name a command"
	refused "not expected: demo" demo
	refused "not expected: --fast" doctor --fast
	refused "not expected: watch" doctor watch
	refused 'cbbrctl: --peer: "example.org" is not an IPv4' doctor --peer example.org
	refused "cbbrctl: --rate: 100 needs a unit" doctor --rate 100
	refused "cbbrctl: --interval must be from 10ms" watch --interval 1ms
	refused "--count" watch --count 0
}

@test "it links five libraries, and its package adds only modprobe" {
	unpack_package cbbrctl "$BATS_TEST_TMPDIR"
	[ "$(ldd "$BATS_TEST_TMPDIR/usr/bin/cbbrctl" | grep -oP '^\tlib\K[^.]+' | grep -vx m | sort | xargs)" = \
		"c fmt gcc_s mnl stdc++" ]
	[ "$(dpkg-deb --field "$debs"/cbbrctl_*.deb Depends | grep -oP '(^|, )\K[a-z+-]+' | sort | xargs)" = \
		"kmod libc libfmt libgcc-s libmnl libstdc++" ]
	[ "$("$BATS_TEST_TMPDIR/usr/bin/cbbrctl" --version)" = "$(dpkg-deb --field "$debs"/cbbrctl_*.deb Version)" ]
}

# It compiles nothing, as the sources are those of the usual build.
@test "make cbbrctl looks for none of the testbed's libraries" {
	copy_project Makefile debian/changelog scripts testbed/{CMakeLists.txt,src}
	script "$project/scripts/install-packages"
	stub cmake "[ \"\$1\" = --build ] || exec $(command -v cmake) \"\$@\""
	make -s -C "$project" cbbrctl
	grep -x 'install-packages ctl' "$calls"
	[ "$(grep -oP '^\w+(?=_DIR:PATH|_LIBRARY:)' "$project/build/ctl/CMakeCache.txt" | LC_ALL=C sort | xargs)" = \
		"CLI11 MNL fmt" ]
	run -0 ninja -C "$project/build/ctl" -n
	[[ ${lines[-1]} == *"Linking CXX executable cbbrctl" ]]
}

@test "the source package needs the emulator's libraries only for the testbed" {
	few="debhelper-compat dh-sequence-dkms cmake libcli11-dev libfmt-dev libmnl-dev ninja-build"
	[ "$(build_needs -a armhf)" = "$few" ]
	[ "$(build_needs -a amd64 -P pkg.cbbr.notestbed)" = "$few" ]
	[[ $(build_needs -a amd64) == *libpcap-dev* ]]
	cd "$root"
	[ "$(DEB_HOST_ARCH=armhf dh_listpackages | xargs)" = "cbbr-dkms cbbrctl" ]
}

@test "the other packages build where there is no testbed" {
	cd "$BATS_TEST_TMPDIR"
	cp "$cbbrctl" .
	CBBR_TESTBED=$PWD/absent DEB_BUILD_PROFILES=pkg.cbbr.notestbed run -0 "$root/scripts/build-packages" out
	[[ $(LC_ALL=C sort <<<"$output" | xargs) =~ ^out/cbbr-dkms_[^\ ]+\ out/cbbrctl_[^\ ]+$ ]]
	dpkg-deb --contents out/cbbrctl_*.deb | grep usr/share/man/man1/cbbrctl.1.gz
}
