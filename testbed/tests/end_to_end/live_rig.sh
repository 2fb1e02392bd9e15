# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# For live_test.cpp: makes the guest a machine with three links, as DHCP would leave them.
#
#   lan ── lan0 ┐        ┌ wan1  10.0.1.2 ─┐
#               └ guest ─┼ wan2  10.0.2.2 ─┼─ router ── peer 10.9.0.2
#                        └ wan.3 10.0.3.2 ─┘
#
# Like a provider, the router drops what comes with another link's source address.
# What the functions record goes to /tmp/out, so that QEMU's clock never waits for the host.

peer=10.9.0.2
mkdir /tmp/out
if [ -e /proc/net/mptcp_net ]; then mptcp=; else mptcp='mptcpize run'; fi

tc() {
	env LD_PRELOAD=./tc_shim.so tc "$@"
}

inside() {
	ip netns exec "$@"
}

# Usage: add_link DEVICE NUMBER
add_link() {
	ip link add "$1" type veth peer name "to$2" netns router
	ip -n router -batch - <<-END
		address add 10.0.$2.1/24 dev to$2
		address add fd00:$2::1/64 dev to$2 nodad
		link set to$2 up
	END
	ip -batch - <<-END
		address add 10.0.$2.2/24 dev $1
		link set $1 up
		route add default via 10.0.$2.1 dev $1 metric $2
	END
	tc qdisc add dev "$1" root netem rate 3mbit delay 20ms
}

build_rig() {
	for name in router peer lan; do
		ip netns add $name
	done
	inside router sysctl -q net.ipv4.ip_forward=1 net.ipv6.conf.all.forwarding=1 \
		net.ipv4.conf.all.rp_filter=1 net.ipv6.conf.default.accept_dad=0
	sysctl -q net.ipv4.conf.all.rp_filter=1 net.ipv6.conf.default.accept_dad=0
	add_link wan1 1
	add_link wan2 2
	add_link wan.3 3
	ip -n router -batch - <<-END
		link add far type veth peer name eth0 netns peer
		address add 10.9.0.1/24 dev far
		address add fd00:9::1/64 dev far nodad
		link set far up
	END
	ip -n peer -batch - <<-END
		address add $peer/24 dev eth0
		link set eth0 up
		route add default via 10.9.0.1
	END
	ip -batch - <<-END
		link add lan0 type veth peer name eth0 netns lan
		address add 192.168.0.1/24 dev lan0
		link set lan0 up
	END
	ip -n lan -batch - <<-END
		address add 192.168.0.2/24 dev eth0
		link set eth0 up
		route add default via 192.168.0.1
	END
	[ -z "$mptcp" ] || ip -n peer mptcp limits set subflows 8 add_addr_accepted 8
	sleep 1
}

# Usage: serve [inside NAMESPACE]. For one client, as a listener keeps the settings of its start.
# shellcheck disable=SC2086  # $mptcp is two words or none.
serve() {
	"$@" $mptcp iperf3 --server --one-off >/dev/null &
	server=$!
	until "$@" ss -Hltn | grep -q 5201; do sleep 0.1; done
}

move_to_ipv6() {
	peer=fd00:9::2
	ip -n peer -batch - <<-END
		address add $peer/64 dev eth0 nodad
		route add default via fd00:9::1
	END
	ip -4 address flush scope global
	number=0
	for device in wan1 wan2 wan.3; do
		number=$((number + 1))
		ip address add fd00:$number::2/64 dev $device nodad
		ip route add default via fd00:$number::1 dev $device metric $number
	done
}

# shellcheck disable=SC2086
upload() {
	serve inside peer
	$mptcp iperf3 --client $peer "$@" >/dev/null || kill $server
	wait $server
}

# shellcheck disable=SC2086
be_downloaded_from() {
	serve
	inside peer $mptcp iperf3 --client 10.0.1.2 --reverse "$@" >/dev/null || kill $server
	wait $server
}

sent_bytes() {
	cat /sys/class/net/wan*/statistics/tx_bytes
}

# Usage: count_busy_links TRANSFER. Prints how many links carry a good part of one connection.
count_busy_links() {
	sleep 1 # v0.94's path manager takes half a second to notice a change.
	sent_bytes >/tmp/sent
	"$1" --time 1 || true
	sent_bytes | paste /tmp/sent - | awk '$2 - $1 > 30000 { busy++ } END { print busy + 0 }'
}

# Until packets flow, a plain sleep may end at once: QEMU's clock skips to the next timer.
wait_for_traffic() {
	counter=/sys/class/net/wan1/statistics/tx_bytes
	enough=$(($(cat $counter) + 50000))
	until [ "$(cat $counter)" -gt $enough ]; do sleep 0.1; done
}

# What a finished transfer has left there would lengthen the next one's min RTT.
wait_for_empty_queues() {
	while tc -s qdisc | grep -q 'backlog [1-9]'; do sleep 0.1; done
}

as_nobody() {
	setpriv --reuid=65534 --regid=65534 --clear-groups env PATH=/usr/bin:/bin "$@"
}

# Usage: record NAME COMMAND... Keeps its output, and its status in a last line.
record() {
	file=/tmp/out/$1
	shift
	status=0
	"$@" >"$file" 2>&1 || status=$?
	echo "status $status" >>"$file"
}

settings() {
	cat /proc/modules
	sysctl -a --pattern 'mptcp|tcp_[rw]mem|congestion|rp_filter' 2>/dev/null
	ip rule
	ip route show table all
	[ -z "$mptcp" ] || ip mptcp endpoint
}

# Both take the name of a recorded diagnosis, and doctor's options.
mend_problems() {
	shift
	as_nobody "$T" doctor --commands "$@" | sh -e
}

mend_notes_too() {
	grep '^ ' "/tmp/out/$1" | sh -e
}
