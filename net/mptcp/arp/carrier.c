// SPDX-License-Identifier: GPL-2.0
#include "arrival.h"
#include "carrier.h"
#include "flight.h"
#include "health.h"

static bool arp_runs_low(const struct arp_connection *connection,
			 const struct arp_subflow *subflow, u32 departure_us)
{
	return departure_us < ARP_RESERVE_US + connection->quantum_us ||
	       subflow->queued < ARP_RESERVE_BURSTS * arp_burst(subflow);
}

bool arp_is_hungry(const struct arp_connection *connection,
		   const struct arp_subflow *subflow)
{
	return arp_runs_low(connection, subflow, arp_departure_us(subflow, 0));
}

static u32 arp_portion(const struct arp_connection *connection,
		       const struct arp_subflow *subflow)
{
	u32 time_us = mptcp_max(connection->quantum_us, ARP_MIN_CHUNK_US);
	u32 burst = arp_burst(subflow);
	u32 bursts = mptcp_packets_in(arp_lasting_rate(subflow), time_us, burst);
	u32 bytes = mptcp_max(bursts, 1) * burst;

	/* See arp_ack_wait_us(): the rest would arrive an RTT after the first byte. */
	if (subflow->in_startup && subflow->cwnd_room && !connection->as_published)
		return mptcp_min(bytes, mptcp_saturate((u64)subflow->cwnd_room * subflow->mss));
	return bytes;
}

bool arp_fill(const struct arp_connection *connection, struct arp_chunk *chunk,
	      struct arp_path *path, enum mptcp_cargo cargo, u32 seq, u32 available)
{
	if (!path || !available)
		return false;
	*chunk = (struct arp_chunk) {
		.path = path,
		.seq = seq,
		.len = mptcp_min(mptcp_min(available, path->subflow.room),
				 arp_portion(connection, &path->subflow)),
		.cargo = cargo,
	};
	return true;
}

/*
 * To keep a path busy, the others have to queue data for as long as it lags, and each of its
 * losses then stalls the receiver for that long. Only the widest is worth a neighbour's queue.
 */
static bool arp_is_worth_keeping_busy(const struct arp_connection *connection,
				      const struct arp_subflow *subflow)
{
	return !arp_is_bloated(subflow) &&
	       (!subflow->standing_queue || subflow->bw >= connection->best_bw);
}

bool arp_sits_out(const struct arp_connection *connection,
		  const struct arp_path *path, u32 departure_us)
{
	const struct arp_path *other;

	if (connection->as_published || !connection->bulk ||
	    !arp_is_pausing(&path->subflow, connection->now_us, departure_us))
		return false;
	arp_for_each_path(other, connection)
		if (other->role == MPTCP_ROLE_ACTIVE &&
		    arp_is_worth_keeping_busy(connection, &other->subflow) &&
		    !arp_is_pausing(&other->subflow, connection->now_us,
				    arp_departure_us(&other->subflow, 0)))
			return true;
	return false;
}

/**
 * struct arp_race - the active subflows, compared for the next chunk
 * @first:		where it would arrive first
 * @hungry:		the same among those that are about to run dry, and should not
 * @lead_us:		how long the chunk would wait on @first
 * @queued:		bytes that they have been given and have not sent
 * @bw:			their bandwidths together
 * @longest_rtt_us:	their largest smoothed RTT
 * @first_is_hungry:	@first is about to run dry
 * @all_in_startup:	none has found its bandwidth
 */
struct arp_race {
	struct arp_path *first;
	struct arp_path *hungry;
	u32 lead_us;
	u64 queued;
	u64 bw;
	u32 longest_rtt_us;
	bool first_is_hungry;
	bool all_in_startup;
};

/*
 * A thin stream is judged by its worst delays. A path's tail counts, up to
 * what it costs to notice and to send a copy.
 */
static u32 arp_risk_us(const struct arp_connection *connection, const struct arp_path *path)
{
	return mptcp_min(arp_tail_us(&path->health), connection->longest_rtt_us * 3 / 2);
}

static u32 arp_arrival_us(const struct arp_connection *connection, const struct arp_path *path,
			  u32 departure_us)
{
	if (connection->as_published)
		return arp_published_arrival_us(&path->subflow);
	departure_us = mptcp_max(departure_us, arp_ack_wait_us(path, connection->now_us));
	if (connection->bulk)
		return departure_us + arp_transit_us(&path->subflow);
	/* A thin stream fills no queue, so added delay may as well be on the way back. */
	return departure_us + path->subflow.srtt_us / 2 + arp_risk_us(connection, path);
}

static struct arp_race arp_run_race(const struct arp_connection *connection,
				    enum mptcp_cargo cargo, u32 barred)
{
	struct arp_race race = { .all_in_startup = true };
	u32 earliest_us = MPTCP_INFINITE, earliest_hungry_us = MPTCP_INFINITE;
	struct arp_path *path;

	arp_for_each_path(path, connection) {
		const struct arp_subflow *subflow = &path->subflow;
		u32 departure_us, arrival_us;
		bool hungry;

		if (!arp_may_carry(connection, path) || !arp_accepts(path, cargo) ||
		    (path->bit & barred) ||
		    (cargo == MPTCP_CARGO_NEW && connection->bulk && !connection->as_published &&
		     !arp_is_within_limit(path)))
			continue;
		departure_us = arp_departure_us(subflow, 0);
		if (arp_sits_out(connection, path, departure_us))
			continue;

		hungry = arp_runs_low(connection, subflow, departure_us);
		race.queued += subflow->queued;
		race.bw += subflow->bw;
		race.longest_rtt_us = mptcp_max(race.longest_rtt_us, subflow->srtt_us);
		race.all_in_startup &= subflow->in_startup;

		arrival_us = arp_arrival_us(connection, path, departure_us);
		if (hungry && arrival_us < earliest_hungry_us &&
		    arp_is_worth_keeping_busy(connection, subflow)) {
			earliest_hungry_us = arrival_us;
			race.hungry = path;
		}
		if (arrival_us < earliest_us) {
			earliest_us = arrival_us;
			race.first = path;
			race.lead_us = departure_us;
			race.first_is_hungry = hungry;
		}
	}
	return race;
}

/*
 * Data that is queued ahead keeps the order. But if the lagging path stops, the copies wait
 * behind it. So it makes up for distance and for a lasting queue, but not for a fade.
 */
static bool arp_leads_too_far(const struct arp_connection *connection, const struct arp_race *race)
{
	const struct arp_subflow *lagging = &race->hungry->subflow;

	return connection->bulk && lagging->runs_cbbr && !lagging->contended &&
	       race->lead_us > ARP_RESERVE_US + connection->quantum_us +
			       connection->longest_rtt_us / 2;
}

/* The next hungry subflow after the one that had the last turn. */
static struct arp_path *arp_round_robin(const struct arp_connection *connection)
{
	struct arp_path *path, *wrapped = NULL;
	bool past_last_turn = false;

	arp_for_each_path(path, connection) {
		if (path->role == MPTCP_ROLE_ACTIVE && arp_accepts(path, MPTCP_CARGO_NEW) &&
		    !path->subflow.awaits_ack && arp_is_hungry(connection, &path->subflow)) {
			if (past_last_turn)
				return path;
			if (!wrapped)
				wrapped = path;
		}
		past_last_turn |= path == connection->last_turn;
	}
	return wrapped;
}

struct arp_path *arp_pick_carrier(const struct arp_connection *connection,
				  enum mptcp_cargo cargo, u32 barred)
{
	struct arp_race race = arp_run_race(connection, cargo, barred);
	u64 scheduling_window;

	if (connection->as_published && cargo == MPTCP_CARGO_NEW && race.all_in_startup)
		return arp_round_robin(connection);
	if (race.first_is_hungry)
		return race.first;
	if (!connection->as_published &&
	    (!race.hungry || (cargo == MPTCP_CARGO_NEW && arp_leads_too_far(connection, &race))))
		return race.hungry;
	scheduling_window = mptcp_bytes_in(mptcp_saturate(race.bw),
					   race.longest_rtt_us);
	return race.queued < scheduling_window ? race.first : NULL;
}
