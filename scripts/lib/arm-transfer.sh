# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# In an ARM guest: sends a file over two paths with cbbr and arp, and cuts the first a third of the
# way in. By their paths, ip and tc are iproute2's and not busybox's.

size=6000000

give_up() {
	echo "$*"
	exit 1
}

inside() {
	/bin/ip netns exec "$@"
}

sent_on() {
	inside client cat "/sys/class/net/path$1/statistics/tx_bytes"
}

[ -f /command ] || give_up "this runs only in a guest; see scripts/run-arm-guest."
set -e
dmesg -c >/dev/null
modprobe mptcp_arp
for host in client server; do
	/bin/ip netns add $host
	/bin/ip -n $host mptcp limits set subflows 2 add_addr_accepted 2
done
for path in 1 2; do
	/bin/ip link add path$path netns client type veth peer name path$path netns server
	/bin/ip -n client address add 10.0.$path.1/24 dev path$path
	/bin/ip -n server address add 10.0.$path.2/24 dev path$path
	for host in client server; do
		/bin/ip -n $host link set path$path up
		/sbin/tc -n $host qdisc add dev path$path root netem rate 4mbit delay 20ms
	done
done
/bin/ip -n server mptcp endpoint add 10.0.2.2 signal
inside client sysctl -qw net.mptcp.scheduler=arp net.ipv4.tcp_congestion_control=cbbr

head -c $size /dev/urandom >/tmp/sent
: >/tmp/received
# Protocol 262 is MPTCP. With fork the listener stays open, which the second subflow needs.
inside server timeout 120 socat -u TCP4-LISTEN:5001,protocol=262,fork CREATE:/tmp/received &
receiver=$!
until inside server netstat -ltn | grep -q :5001; do sleep 0.1; done
inside client timeout 120 socat -u OPEN:/tmp/sent TCP4:10.0.1.2:5001,protocol=262 &
while [ "$(stat -c %s /tmp/received)" -lt $((size / 3)) ]; do
	kill -0 $receiver || give_up "the transfer ended early"
	sleep 0.1
done

/sbin/tc -n client qdisc change dev path1 root netem loss 100%
echo "bytes on the two paths at the failure: $(sent_on 1) and $(sent_on 2)"
for path in 1 2; do
	[ "$(sent_on $path)" -gt $((size / 20)) ] || give_up "path $path was hardly used"
done
[ "$(inside client /bin/ss -Hti | grep -cw cbbr)" -eq 2 ] || give_up "the subflows do not run cbbr"
[ "$(cat /sys/module/mptcp_arp/refcnt)" -gt 0 ] || give_up "no socket runs arp"

# The dead subflow can hold up the end of the connection, so the file's size tells when all is there.
while [ "$(stat -c %s /tmp/received)" -lt $size ] && kill -0 $receiver; do sleep 0.1; done
cmp /tmp/sent /tmp/received
! dmesg | grep -E 'WARNING|BUG|Alignment trap' || give_up "the kernel warned"
echo "$size bytes arrived intact"
