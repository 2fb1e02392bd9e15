// SPDX-License-Identifier: GPL-2.0
#include "flight.h"
#include "health.h"

/* TCP's initial window. */
#define ARP_LEAST_FLIGHT_LIMIT	10U
/* Room for a radio's batches on a short path. */
#define ARP_LEAST_QUEUE_US	(50 * MPTCP_MS)

/* What BBR's window of two BDPs comes to while its bandwidth is right. */
static u32 arp_intended_rtt_us(const struct arp_subflow *subflow)
{
	return subflow->min_rtt_us + mptcp_max(subflow->min_rtt_us, ARP_LEAST_QUEUE_US);
}

static u32 arp_packets_cleared_in(const struct arp_path *path, u32 time_us, u32 now_us)
{
	u64 packets = (path->subflow.snd_una - path->health.slow_una) / path->subflow.mss;

	return mptcp_saturate(mptcp_div(packets * time_us, now_us - path->health.slow_since_us));
}

/*
 * A queue that outlasts the limit, or keeps coming back, is a neighbour's, and to make way would
 * only lose our share. That holds until the link pauses, as a radio does and a mere queue does not.
 */
static void arp_watch_queue(struct arp_path *path, bool behind, u32 now_us)
{
	const struct arp_subflow *subflow = &path->subflow;
	struct arp_health *health = &path->health;
	bool queueing = !behind && subflow->runs_cbbr && !subflow->in_startup &&
			subflow->srtt_us > arp_intended_rtt_us(subflow);

	/* A flight is what it delivers in an RTT. */
	if (queueing && !health->queueing) {
		health->queue_spells += !arp_queue_is_foreign(health);
		health->slow_since_us = now_us - subflow->srtt_us;
		health->slow_una = subflow->snd_una - subflow->in_flight * subflow->mss;
	}
	health->queueing = queueing;
	if (health->quiet)
		health->queue_spells = 0;
	else if (queueing && health->queue_spells +
		 (now_us - health->slow_since_us) / subflow->srtt_us > ARP_DRAIN_RTTS)
		health->queue_spells = ARP_DRAIN_RTTS + 1;
}

void arp_limit_flight(struct arp_path *path, bool behind, u32 due_us, u32 now_us)
{
	const struct arp_subflow *subflow = &path->subflow;
	struct arp_health *health = &path->health;
	u32 tolerable_us = arp_tolerable_rtt_us(subflow);
	u32 acked = subflow->delivered - health->delivered;

	arp_watch_queue(path, behind || health->behind, now_us);
	if (behind && !health->behind) {
		health->slow_since_us = due_us;
		health->slow_una = subflow->snd_una;
		health->link_slowed = false;
	}
	health->link_slowed |= subflow->timed_out || arp_is_bloated(subflow) ||
			       mptcp_ahead(health->heard_us, now_us) > tolerable_us;

	/* If the link never showed a queue or a gap, TCP itself had held the data back. */
	if (health->behind && !behind && !health->link_slowed)
		health->flight_limit = MPTCP_INFINITE;
	else if (behind || health->behind)
		health->flight_limit = arp_packets_cleared_in(path, tolerable_us, now_us);
	else if (health->queueing && !arp_queue_is_foreign(health))
		health->flight_limit =
			arp_packets_cleared_in(path, arp_intended_rtt_us(subflow), now_us);
	else if (!arp_is_bloated(subflow) && subflow->in_flight + acked > health->flight_limit / 2)
		health->flight_limit += acked;
	if (!behind)
		health->flight_limit = mptcp_max(health->flight_limit, ARP_LEAST_FLIGHT_LIMIT);
}
