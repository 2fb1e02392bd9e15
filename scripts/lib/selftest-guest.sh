#!/usr/bin/env bash
# SPDX-License-Identifier: GPL-2.0
# In a guest: runs one selftest, and checks that the selected algorithms ran and nothing warned.
# Usage: selftest-guest.sh defaults|cbbr|bonding SCRIPT [ARGUMENT...]
set -uo pipefail

give_up() {
	echo "guest: $*"
	exit 1
}

[ -f /boot/job ] || give_up "this runs only in a guest; see scripts/run-selftests."
export CBBR_CC=cubic CBBR_SCHEDULER=default CBBR_LISTENERS=/tmp/listeners
case $1 in
cbbr) CBBR_CC=cbbr CBBR_SCHEDULER=arp && modprobe mptcp_arp ;;
bonding) CBBR_CC=cbbr_sbd CBBR_SCHEDULER=arp && modprobe mptcp_arp rtt_weight=0 ;;
esac || give_up "the modules do not load"

# On a virtual clock, the cases that it excuses as flaky repeat.
[[ $2 != */simult_flows.sh ]] || export SELFTESTS_MPTCP_LIB_OVERRIDE_FLAKY=1

dmesg --clear
: >$CBBR_LISTENERS
(cd "$(dirname "$2")" && bash "${@:2}")

listeners=$(wc -l <$CBBR_LISTENERS)
with_cc=$(grep -cw "$CBBR_CC" $CBBR_LISTENERS)
with_arp=$(grep -cv '^0 ' $CBBR_LISTENERS)
echo "guest: of $listeners listeners, $with_cc ran $CBBR_CC; sockets held arp at $with_arp"
((listeners > 0 && with_cc == listeners)) || give_up "$CBBR_CC was not selected"
# Some listeners are plain TCP, and have no scheduler.
[[ $CBBR_SCHEDULER = default || $with_arp -gt $((listeners / 2)) ]] || give_up "arp was not selected"

warnings=$(dmesg --level emerg,alert,crit,err,warn | grep -v ' callbacks suppressed$')
[ -z "$warnings" ] || give_up "the kernel warned:"$'\n'"$warnings"
echo "guest: all is well"
