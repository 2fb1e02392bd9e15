// SPDX-License-Identifier: GPL-2.0
#include "holdoff.h"

void arp_wake_within(struct hrtimer *timer, u32 rest_us, enum hrtimer_mode mode)
{
	ktime_t due;

	if (rest_us == MPTCP_INFINITE)
		return;
	due = ktime_add_us(ktime_get(), rest_us);
	/* A little late will do. Much too early would cost a needless decision. */
	if (!hrtimer_is_queued(timer) ||
	    ktime_after(hrtimer_get_expires(timer), ktime_add_us(due, rest_us / 4)) ||
	    ktime_before(hrtimer_get_expires(timer), ktime_sub_us(due, rest_us / 2)))
		hrtimer_start(timer, due, mode);
}

void arp_hold_off(struct arp_connection *connection, struct arp_snapshot snapshot,
		  struct hrtimer *timer, enum hrtimer_mode mode)
{
	u32 rest_us = arp_rest(connection);

	arp_wake_within(timer, rest_us, mode);
	/* The timer's expiry is a surprise too, even if it has come already. */
	connection->signature = snapshot.signature +
				(rest_us != MPTCP_INFINITE || hrtimer_is_queued(timer));
	/* An ACK on another CPU during the decision is in the snapshot, but was not decided on. */
	connection->holding_off = !snapshot.age_us;
}
