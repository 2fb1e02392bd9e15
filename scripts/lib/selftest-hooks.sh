# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154
# Appended to a copy of the selftests' mptcp_lib.sh. selftest-guest.sh exports the variables.

eval "plain_$(declare -f mptcp_lib_ns_init)"
eval "plain_$(declare -f mptcp_lib_wait_local_port_listen)"

mptcp_lib_ns_init() {
	local name
	plain_mptcp_lib_ns_init "$@"
	[ "$CBBR_SCHEDULER" != default ] || return 0
	for name; do
		ip netns exec "${!name}" sysctl -q net.mptcp.scheduler="$CBBR_SCHEDULER" \
			net.ipv4.tcp_congestion_control="$CBBR_CC" || exit
	done
}

# Usage: note_listener NAMESPACE PORT. Notes how many sockets hold arp, and what ss shows.
note_listener() {
	local users=0 listener
	[ ! -d /sys/module/mptcp_arp ] || read -r users </sys/module/mptcp_arp/refcnt
	listener=$(ss -N "$1" -HOltni "sport = :$2")
	[ -z "$listener" ] || echo "$users ${listener//$'\n'/}" >>"$CBBR_LISTENERS"
}

mptcp_lib_wait_local_port_listen() {
	# New links and IPv6 addresses work only once kernel threads have seen to them. The virtual clock
	# stands still until every thread has run, so the shortest sleep waits for that.
	command sleep 0.02
	plain_mptcp_lib_wait_local_port_listen "$@"
	note_listener "$@"
}

# This script waits for its listener by sleeping.
if [ "$KSFT_TEST" = mptcp_sockopt ]; then
	sleep() {
		command sleep "$@"
		note_listener "$listener_ns" "$port"
	}
fi
