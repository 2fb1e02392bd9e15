# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
# Downloads that change nothing on this machine and need no privilege. Source common.sh first.

# Usage: mirror_of LABEL
mirror_of() {
	# shellcheck disable=SC2016
	apt-get indextargets --format '$(REPO_URI)' "Label: $1" | sed -n 1p
}

# Usage: add_private_suite DIR MIRROR SUITE
add_private_suite() {
	echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $2 $3 main" >>"$1/sources.list"
}

# Usage: use_private_apt DIR SUITE
# Sets `mirror` to this machine's Debian mirror, and `apt` to an apt-get that keeps its state in DIR.
# `apt_options` does the same for apt-cache.
use_private_apt() {
	command -v apt-get >/dev/null || fail "Debian's packages come through apt-get, which is missing."
	mirror=$(mirror_of Debian)
	[ -n "$mirror" ] || fail "apt knows no Debian mirror; run 'apt-get update' as root."
	mkdir -p "$1"/{lists/partial,none}
	add_private_suite "$1" "$mirror" "$2"
	apt_options=(-o Acquire::Retries=3 -o APT::Sandbox::User="$(id -un)" -o Dir::Cache="$1"
		-o Dir::Etc::SourceList="$1/sources.list" -o Dir::Etc::SourceParts="$1/none"
		-o Dir::State::Lists="$1/lists" -o Dir::State::status=/dev/null)
	apt=(apt-get -qq "${apt_options[@]}")
}
