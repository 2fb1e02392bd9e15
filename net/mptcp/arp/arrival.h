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

/* As published: the queue over the present rate, and half the RTT. */
u32 arp_published_arrival_us(const struct arp_subflow *subflow);

/* When the subflow will have sent all that it has, and @more bytes. */
u32 arp_departure_us(const struct arp_subflow *subflow, u32 more);

/* From then to the receiver. The queue that delays it is the one that its data fills. */
static inline u32 arp_transit_us(const struct arp_subflow *subflow)
{
	return subflow->min_rtt_us / 2 + mptcp_excess(subflow->srtt_us, subflow->min_rtt_us);
}

/* Corrected: follows the forecast, and puts all queueing on the way out. */
static inline u32 arp_arrival_us(const struct arp_subflow *subflow)
{
	return arp_departure_us(subflow, 0) + arp_transit_us(subflow);
}

/* Whether data that leaves in @departure_us would be caught by its next RTT probe. */
static inline bool arp_is_pausing(const struct arp_subflow *subflow, u32 now_us,
				  u32 departure_us)
{
	return subflow->pauses && mptcp_ahead(now_us, subflow->forecast.pause_us) <=
				  departure_us + ARP_PAUSE_MARGIN_US;
}

#endif /* _ARP_ARRIVAL_H */
