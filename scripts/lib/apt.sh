# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
# Downloads that change nothing on this machine and need no privilege. Source common.sh first.

# Usage: use_private_apt DIR SUITE
# Sets `mirror` to this machine's Debian mirror, and `apt` to an apt-get that keeps its state in DIR.
# `apt_options` does the same for apt-cache.
use_private_apt() {
	command -v apt-get >/dev/null || fail "Debian's packages come through apt-get, which is missing."
	# shellcheck disable=SC2016
	mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
	[ -n "$mirror" ] || fail "apt knows no Debian mirror; run 'apt-get update' as root."
	mkdir -p "$1"/{lists/partial,none}
	echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $2 main" >"$1/sources.list"
	apt_options=(-o Acquire::Retries=3 -o APT::Sandbox::User="$(id -un)" -o Dir::Cache="$1"
		-o Dir::Etc::SourceList="$1/sources.list" -o Dir::Etc::SourceParts="$1/none"
		-o Dir::State::Lists="$1/lists" -o Dir::State::status=/dev/null)
	apt=(apt-get -qq "${apt_options[@]}")
}
