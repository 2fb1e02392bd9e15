/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Path health. A path that dies, fades, or fills a deep buffer shows the same
 * thing first: the oldest entry of its ledger is overdue. It is *behind* once a
 * copy on another path would come sooner than waiting as long again, and *late*
 * for as long as it does not visibly catch up.
 */
#ifndef _ARP_HEALTH_H
#define _ARP_HEALTH_H

#include "path.h"

void arp_health_init(struct arp_health *health,
		     const struct arp_subflow *subflow, u32 now_us);
/* Accounts for the time since the last update. Call before the ledger takes in the ACKs. */
void arp_health_observe(const struct arp_connection *connection, struct arp_path *path);
void arp_health_update(const struct arp_connection *connection, struct arp_path *path);

/* Without any ACK for so long that a backup should take over. */
bool arp_has_failed(const struct arp_path *path, u32 now_us);

/* How long until it turns late or fails, unless an ACK comes; or infinite. */
u32 arp_health_patience_us(const struct arp_connection *connection, const struct arp_path *path);

/* The RTT that it may fill a buffer up to. BBR's STARTUP triples it; radios pause for 100 ms. */
static inline u32 arp_tolerable_rtt_us(const struct arp_subflow *subflow)
{
	return subflow->min_rtt_us + mptcp_max(2 * subflow->min_rtt_us, 100 * MPTCP_MS);
}

static inline bool arp_is_bloated(const struct arp_subflow *subflow)
{
	return subflow->srtt_us > arp_tolerable_rtt_us(subflow);
}

/* Unlike BBR's minimum, TCP's outlasts a neighbour's download. A new route seldom adds 200 ms. */
static inline bool arp_has_standing_queue(u32 srtt_us, u32 tcp_min_rtt_us)
{
	return srtt_us / 3 > tcp_min_rtt_us && srtt_us - tcp_min_rtt_us > 200 * MPTCP_MS;
}

/* The tail rises at a quarter of the clock's speed, so one pause moves it only a little. */
#define ARP_TAIL_ODDS	99U
#define ARP_TAIL_SCALE	(4 * ARP_TAIL_ODDS)

/* How overdue it is for 1% of the time that it has data out. */
static inline u32 arp_tail_us(const struct arp_health *health)
{
	return health->tail / ARP_TAIL_SCALE;
}

/* A bloated buffer is no excuse for being late. */
static inline u32 arp_excusable_rtt_us(const struct arp_subflow *subflow)
{
	return mptcp_min(subflow->srtt_us, arp_tolerable_rtt_us(subflow));
}

/* The part of its RTTs in which it would have a loss to repair, with @flight packets out. */
u32 arp_repairing_share(const struct arp_health *health, u32 flight);

/* It loses so often that its link has more flows than room. */
bool arp_is_overloaded(const struct arp_path *path);

#endif /* _ARP_HEALTH_H */
