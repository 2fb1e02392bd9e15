#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# Every program that could change the system is a stub.
# shellcheck disable=SC2154,SC2016  # The helpers set the variables, and the stubs expand their own.

load helpers

setup() {
	copy_project scripts
	printf '# comment\nctl: cmake g++\nrun: cmake gnuplot-nox\nrun: iperf3\ntest: bats parallel\n' \
		>"$project/scripts/packages.txt"
	stub apt-get
	stub update-rc.d
	stub debconf-set-selections "cat >>'$calls'"
	stub sudo 'exec "$@"'
	stub id 'echo 0'
	install_packages=$project/scripts/install-packages
}

have() {
	stub dpkg-query "printf '%s\n' $(printf '%q ' "$@")"
}

@test "with nothing missing, nothing is run" {
	have 'installed cmake' 'installed iperf3' 'installed gnuplot-qt gnuplot (= 5), gnuplot-nox'
	run -0 "$install_packages" run
	[ -z "$output" ]
	[ "$(count_calls '')" -eq "$(count_calls ^dpkg-query)" ]
}

@test "only what is missing is installed, without recommendations" {
	have 'installed cmake-data' 'config-files gnuplot-nox' 'installed iperf3'
	"$install_packages" run
	grep -x 'apt-get .* install -y --no-install-recommends cmake gnuplot-nox' "$calls"
	[ "$(count_calls '^sudo\|^debconf\|^update-rc.d')" -eq 0 ]
}

@test "cbbrctl's group brings nothing of the testbed's" {
	have 'installed cmake'
	"$install_packages" ctl
	grep -x 'apt-get .* --no-install-recommends g++' "$calls"
	[ "$(count_calls iperf3)" -eq 0 ]
}

@test "a user other than root goes through sudo" {
	have 'installed iperf3'
	stub id 'echo 1000'
	"$install_packages" run
	[ "$(count_calls '^sudo .*apt-get')" -eq 2 ]
}

@test "no new service stays enabled" {
	have 'installed cmake'
	"$install_packages" run test
	grep -x 'iperf3 iperf3/start_daemon boolean false' "$calls"
	grep -x 'update-rc.d sysstat disable' "$calls"
}

@test "a service that the user had is left alone" {
	have 'installed sysstat'
	"$install_packages" test
	[ "$(count_calls ^update-rc.d)" -eq 0 ]
}

@test "a failed update is passed over, but not a failed install" {
	have 'installed iperf3'
	stub apt-get '[[ $* != *update ]]'
	"$install_packages" run
	stub apt-get 'exit 100'
	run -1 "$install_packages" run
	[[ $output == *bookworm-security* ]]
}
