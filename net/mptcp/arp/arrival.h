/* SPDX-License-Identifier: GPL-2.0 */
/*
 * P-Scheduling's prediction: when a byte given to a subflow now will arrive.
 * Giving each one to the subflow where that is earliest delivers them in order.
 * All results are microseconds from now.
 */
#ifndef _ARP_ARRIVAL_H
#define _ARP_ARRIVAL_H

#include "path.h"

/* Allows for the error in the forecast. */
#define ARP_PAUSE_MARGIN_US	(5 * MPTCP_MS)
/* Longer than any useful prediction, and short enough to add up. */
#define ARP_NEVER_US		(600 * MPTCP_SECOND)

static inline u32 arp_sending_us(u32 bytes, u32 rate)
{
	return bytes ? mptcp_min(mptcp_time_for(bytes, rate), ARP_NEVER_US) : 0;
}

/* When the subflow will have sent all that it has, and @more bytes. */
u32 arp_departure_us(const struct arp_subflow *subflow, u32 more);

/*
 * Beyond its window, nothing leaves before the next ACK. That is a whole RTT away
 * after a burst, as in the first rounds of a subflow.
 */
static inline u32 arp_ack_wait_us(const struct arp_path *path, u32 now_us)
{
	return !path->subflow.cwnd_room && path->ledger.count ?
	       mptcp_min(mptcp_ahead(now_us, arp_ledger_at(&path->ledger, 0)->due_us),
			 path->subflow.srtt_us) : 0;
}

/* From then to the receiver. The queue that delays it is the one that its data fills. */
static inline u32 arp_transit_us(const struct arp_subflow *subflow)
{
	return subflow->min_rtt_us / 2 + arp_queue_us(subflow);
}

/* Whether data that leaves in @departure_us would be caught by its next RTT probe. */
static inline bool arp_is_pausing(const struct arp_subflow *subflow, u32 now_us,
				  u32 departure_us)
{
	return subflow->runs_cbbr && mptcp_ahead(now_us, subflow->forecast.pause_us) <=
				     departure_us + ARP_PAUSE_MARGIN_US;
}

#endif /* _ARP_ARRIVAL_H */
