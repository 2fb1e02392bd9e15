// SPDX-License-Identifier: GPL-2.0
#include "arrival.h"
#include "copies.h"
#include "health.h"

/* A redundant subflow skips data older than it could send in this time. */
#define ARP_COPY_BACKLOG_US	(8 * MPTCP_MS)
/* Bytes of new data for each byte of probes: a little more than cbbr paces them at. */
#define ARP_BYTES_PER_PROBE	22U
/* A thin stream needs to know a path's delay, not its rate. */
#define ARP_PING_BYTES		16U
#define ARP_HEADER_BYTES	80
/* What may be saved up: a packet train, and a few milliseconds on a fast link. */
#define ARP_MOST_CREDIT		(256 * 1024)

/* That includes a late one: after an outage, TCP finds its holes only by sending more. */
static bool arp_is_idle(const struct arp_connection *connection, const struct arp_path *path)
{
	return !path->subflow.queued && !path->subflow.timed_out &&
	       connection->now_us - path->fed_us > path->subflow.min_rtt_us &&
	       (!path->ledger.count ||
		(path->health.late && path->subflow.in_flight &&
		 mptcp_before(path->fed_us + path->subflow.min_rtt_us, path->health.heard_us)));
}

static bool arp_wants_probe(const struct arp_connection *connection, const struct arp_path *path)
{
	if (connection->as_published)
		return path->role == MPTCP_ROLE_REDUNDANT;
	if (path->role == MPTCP_ROLE_BACKUP)
		return false;
	if (arp_is_idle(connection, path))
		return true;
	return connection->bulk && arp_is_within_limit(path) && !path->health.late &&
	       (path->role == MPTCP_ROLE_REDUNDANT ||
		arp_sits_out(connection, path, arp_departure_us(&path->subflow, 0)));
}

static bool arp_takes_copy(const struct arp_connection *connection, const struct arp_path *path)
{
	return path->copy_next != connection->next_seq && arp_accepts(path, MPTCP_CARGO_PROBE) &&
	       arp_is_hungry(connection, &path->subflow);
}

/* The newest data has the best chance to arrive before its original. */
static bool arp_next_probe(const struct arp_connection *connection, struct arp_chunk *chunk)
{
	struct arp_path *path, *next = NULL;
	u32 len, mss;

	if (!connection->as_published && connection->credit < 0)
		return false;
	arp_for_each_path(path, connection)
		if (arp_wants_probe(connection, path) && arp_takes_copy(connection, path) &&
		    (!next || (!connection->as_published &&
			       mptcp_before(path->fed_us, next->fed_us))))
			next = path;
	if (!next)
		return false;

	len = connection->next_seq - next->copy_next;
	if (!connection->as_published && (!connection->bulk || next->health.late))
		return arp_fill(connection, chunk, next, MPTCP_CARGO_PROBE, next->copy_next,
				mptcp_min(len, ARP_PING_BYTES));

	mss = next->subflow.mss;
	len = mptcp_min(len, ARP_RESERVE_BURSTS * arp_burst(&next->subflow) +
			     mptcp_packets_in(next->subflow.forecast.rate, ARP_COPY_BACKLOG_US,
					      mss) * mss);
	/* Two packets get their ACK at once. */
	if (!connection->as_published)
		len = mptcp_min(len, mptcp_max(connection->credit / mss, 2) * mss);
	return arp_fill(connection, chunk, next, MPTCP_CARGO_PROBE, connection->next_seq - len, len);
}

bool arp_next_copy(const struct arp_connection *connection, struct arp_chunk *chunk)
{
	struct arp_path *path;

	if (!connection->copy_all || connection->bulk || connection->as_published)
		return arp_next_probe(connection, chunk);
	arp_for_each_path(path, connection)
		if (path->role != MPTCP_ROLE_BACKUP && arp_takes_copy(connection, path))
			return arp_fill(connection, chunk, path, MPTCP_CARGO_SPARE, path->copy_next,
					connection->next_seq - path->copy_next);
	return false;
}

void arp_account_for(struct arp_connection *connection, const struct arp_chunk *chunk)
{
	if (connection->as_published)
		return;
	if (chunk->cargo == MPTCP_CARGO_PROBE)
		connection->credit -= chunk->len + ARP_HEADER_BYTES;
	else if (chunk->cargo == MPTCP_CARGO_NEW && connection->credit < ARP_MOST_CREDIT)
		connection->credit += (chunk->len + ARP_BYTES_PER_PROBE / 2) / ARP_BYTES_PER_PROBE;
}
