/* SPDX-License-Identifier: GPL-2.0 */
/* Which subflow takes the next chunk, when, and how much: P-Scheduling's choice. */
#ifndef _ARP_CARRIER_H
#define _ARP_CARRIER_H

#include "path.h"

/* A subflow keeps two bursts ready, and enough to outlast a nap and a late wake-up. */
#define ARP_RESERVE_BURSTS	2U
#define ARP_RESERVE_US		(2 * MPTCP_MS)
#define ARP_MIN_CHUNK_US	MPTCP_MS

enum arp_cargo {
	ARP_NEW,
	ARP_RESCUE,
	ARP_COVER,
	ARP_COPY,
};

/* A chunk sized for a packet train would outlast it, and hold all data up. */
static inline u32 arp_lasting_rate(const struct arp_subflow *subflow)
{
	return mptcp_min(subflow->forecast.rate,
			 mptcp_scale(subflow->forecast.mean_rate, 2 * MPTCP_ONE));
}

static inline u32 arp_burst(const struct arp_subflow *subflow)
{
	u32 segments = mptcp_burst_segments(arp_lasting_rate(subflow), subflow->mss);

	return mptcp_max(segments, subflow->forecast.burst) * subflow->mss;
}

static inline bool arp_accepts(const struct arp_path *path, enum arp_cargo cargo)
{
	return path->subflow.room && (cargo == ARP_NEW ? path->subflow.takes_new :
							 path->subflow.takes_old);
}

/* It is about to run dry. */
bool arp_is_hungry(const struct arp_connection *connection,
		   const struct arp_subflow *subflow);

/* A quantum's worth, in whole bursts. */
u32 arp_portion(const struct arp_connection *connection,
		const struct arp_subflow *subflow);

/* An RTT probe takes a subflow out of the race, if another can stand in. */
bool arp_sits_out(const struct arp_connection *connection,
		  const struct arp_path *path, u32 departure_us);

/* The active subflow where @cargo arrives first, or NULL if it is too soon to choose. */
struct arp_path *arp_pick_carrier(const struct arp_connection *connection,
				  enum arp_cargo cargo);

#endif /* _ARP_CARRIER_H */
