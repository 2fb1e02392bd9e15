/* SPDX-License-Identifier: GPL-2.0 */
/*
 * How much a subflow may hold. BBR keeps its rate for ten rounds after a link has
 * slowed, and a slow link makes few rounds. So a subflow that falls behind, or builds
 * a queue, is held to the rate that it has shown since.
 */
#ifndef _ARP_FLIGHT_H
#define _ARP_FLIGHT_H

#include "path.h"

/* A queue of our own is gone in one or two, but the smoothed RTT lags and a fade may deepen. */
#define ARP_DRAIN_RTTS		8U

/* Call before @path->health takes in the ACKs and @behind. Its oldest data was due at @due_us. */
void arp_limit_flight(struct arp_path *path, bool behind, u32 due_us, u32 now_us);

static inline bool arp_queue_is_foreign(const struct arp_health *health)
{
	return health->queue_spells > ARP_DRAIN_RTTS;
}

/* Its limit now follows the rate that it shows, so other paths have to carry the rest. */
static inline bool arp_has_slowed(const struct arp_health *health)
{
	return health->behind || (health->queueing && !arp_queue_is_foreign(health));
}

static inline bool arp_is_within_limit(const struct arp_path *path)
{
	const struct arp_subflow *subflow = &path->subflow;

	return subflow->in_flight + arp_bytes_to_send(subflow) / subflow->mss <
	       path->health.flight_limit;
}

#endif /* _ARP_FLIGHT_H */
