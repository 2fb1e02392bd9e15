/* SPDX-License-Identifier: GPL-2.0 */
/* Which subflow takes the next chunk, when, and how much: P-Scheduling's choice. */
#ifndef _ARP_CARRIER_H
#define _ARP_CARRIER_H

#include "path.h"

/* A subflow keeps two bursts ready, and enough to outlast a hold-off and a late wake-up. */
#define ARP_RESERVE_BURSTS	2U
#define ARP_RESERVE_US		(2 * MPTCP_MS)
#define ARP_MIN_CHUNK_US	MPTCP_MS

/**
 * struct arp_chunk - bytes for one subflow
 * @path:	which
 * @source:	the late entry that they repeat, or NULL; valid until a ledger changes
 * @seq:	the first
 * @len:	how many
 * @cargo:	why
 */
struct arp_chunk {
	struct arp_path *path;
	struct arp_entry *source;
	u32 seq;
	u32 len;
	enum mptcp_cargo cargo;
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

static inline bool arp_accepts(const struct arp_path *path, enum mptcp_cargo cargo)
{
	const struct arp_subflow *subflow = &path->subflow;

	return subflow->room &&
	       (cargo == MPTCP_CARGO_NEW ? subflow->takes_new : subflow->takes_old);
}

/* Roles divide a bulk transfer. A thin stream takes whichever path is best at the moment. */
static inline bool arp_may_carry(const struct arp_connection *connection,
				 const struct arp_path *path)
{
	return path->role == MPTCP_ROLE_ACTIVE ||
	       (path->role == MPTCP_ROLE_REDUNDANT && !connection->bulk);
}

/* The paper hands out at most max RTT * sum of BW ahead. Start from all zeroes. */
struct arp_scheduling_window {
	u64 queued;
	u64 bw;
	u32 longest_rtt_us;
};

static inline void arp_window_add(struct arp_scheduling_window *window,
				  const struct arp_subflow *subflow)
{
	window->queued += subflow->queued;
	window->bw += subflow->bw;
	window->longest_rtt_us = mptcp_max(window->longest_rtt_us, subflow->srtt_us);
}

static inline bool arp_window_has_room(const struct arp_scheduling_window *window)
{
	return window->queued < mptcp_bytes_in(mptcp_saturate(window->bw), window->longest_rtt_us);
}

/* Sets @path->bid, once all paths have their roles. */
void arp_make_bid(const struct arp_connection *connection, struct arp_path *path);

/* Sets @chunk to a quantum's worth of the @available bytes. False without @path or bytes. */
bool arp_fill(const struct arp_connection *connection, struct arp_chunk *chunk,
	      struct arp_path *path, enum mptcp_cargo cargo, u32 seq, u32 available);

/* An RTT probe takes a subflow out of the race, if another can stand in. */
bool arp_sits_out(const struct arp_connection *connection,
		  const struct arp_path *path, u32 departure_us);

/* Where @cargo arrives first, the paths in @barred aside; NULL if it is too soon to choose. */
struct arp_path *arp_pick_carrier(const struct arp_connection *connection,
				  enum mptcp_cargo cargo, u32 barred);

#endif /* _ARP_CARRIER_H */
