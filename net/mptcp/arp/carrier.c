// SPDX-License-Identifier: GPL-2.0
#include "arrival.h"
#include "carrier.h"
#include "flight.h"
#include "health.h"

/* Half of the one-way delay. With a quarter, jitter still lets an idle path win at times. */
#define ARP_IDLE_RISK_DIVISOR	4U

static u32 arp_portion(const struct arp_connection *connection,
		       const struct arp_subflow *subflow)
{
	u32 time_us = mptcp_max(connection->quantum_us, ARP_MIN_CHUNK_US);
	u32 burst = arp_burst(subflow);
	u32 bursts = mptcp_packets_in(arp_lasting_rate(subflow), time_us, burst);

	return mptcp_max(bursts, 1) * burst;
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

	if (!connection->bulk ||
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

/*
 * A thin stream is judged by its worst delays. A path's tail counts, up to
 * what it costs to notice and to send a copy. Pings show neither an idle
 * path's jitter nor a fall in its rate, so it has to win clearly.
 */
static u32 arp_risk_us(const struct arp_connection *connection, const struct arp_path *path)
{
	bool idle = path->role != MPTCP_ROLE_ACTIVE;
	u32 least_us = idle ? path->subflow.srtt_us / ARP_IDLE_RISK_DIVISOR : 0;

	return mptcp_min(mptcp_max(arp_tail_us(&path->health), least_us),
			 connection->longest_rtt_us * 3 / 2);
}

static u32 arp_arrival_us(const struct arp_connection *connection, const struct arp_path *path,
			  u32 departure_us)
{
	departure_us = mptcp_max(departure_us, arp_ack_wait_us(path, connection->now_us));
	if (connection->bulk)
		return departure_us + arp_transit_us(&path->subflow);
	/* A thin stream fills no queue, so added delay may as well be on the way back. */
	return departure_us + path->subflow.srtt_us / 2 + arp_risk_us(connection, path);
}

void arp_make_bid(const struct arp_connection *connection, struct arp_path *path)
{
	const struct arp_subflow *subflow = &path->subflow;
	u32 departure_us = arp_departure_us(subflow, 0);
	bool runs_low = departure_us < ARP_RESERVE_US + connection->quantum_us ||
			arp_bytes_to_send(subflow) < ARP_RESERVE_BURSTS * arp_burst(subflow);

	path->bid = (struct arp_bid) {
		.departure_us = departure_us,
		.arrival_us = arp_arrival_us(connection, path, departure_us),
		.runs_low = runs_low,
		.keep_busy = runs_low && arp_is_worth_keeping_busy(connection, subflow),
		.sits_out = arp_sits_out(connection, path, departure_us),
		.at_limit = connection->bulk && !arp_is_within_limit(path),
	};
}

/*
 * Data that is queued ahead keeps the order. But if the lagging path stops, the copies wait
 * behind it. So it makes up for distance and for a lasting queue, but not for a fade.
 */
static bool arp_leads_too_far(const struct arp_connection *connection,
			      const struct arp_path *leading, const struct arp_subflow *lagging)
{
	return connection->bulk && lagging->runs_cbbr && !lagging->contended &&
	       leading->bid.departure_us > ARP_RESERVE_US + connection->quantum_us +
					   connection->longest_rtt_us / 2;
}

struct arp_path *arp_pick_carrier(const struct arp_connection *connection,
				  enum mptcp_cargo cargo, u32 barred)
{
	struct arp_path *path, *first = NULL, *first_low = NULL;
	struct arp_scheduling_window window = {};

	arp_for_each_path(path, connection) {
		const struct arp_bid *bid = &path->bid;

		if (!arp_may_carry(connection, path) || !arp_accepts(path, cargo) ||
		    (path->bit & barred) || bid->sits_out ||
		    (cargo == MPTCP_CARGO_NEW && bid->at_limit))
			continue;
		arp_window_add(&window, &path->subflow);
		if (!first || bid->arrival_us < first->bid.arrival_us)
			first = path;
		if (bid->keep_busy && (!first_low || bid->arrival_us < first_low->bid.arrival_us))
			first_low = path;
	}

	if (first && first->bid.runs_low)
		return first;
	/* Data is queued ahead only so that a later path need not run dry. */
	if (!first_low ||
	    (cargo == MPTCP_CARGO_NEW && arp_leads_too_far(connection, first, &first_low->subflow)))
		return first_low;
	return arp_window_has_room(&window) ? first : NULL;
}
