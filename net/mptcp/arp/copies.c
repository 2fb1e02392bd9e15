// SPDX-License-Identifier: GPL-2.0
#include "copies.h"
#include "health.h"

/* Enough to time a path. */
#define ARP_PING_BYTES		16U
/* A redundant subflow skips data older than it could send in this time. */
#define ARP_COPY_BACKLOG_US	(8 * MPTCP_MS)
/* Bytes of new data that earn one byte of copies. */
#define ARP_BYTES_PER_COPY	32U
/* On a full link each copy displaces new data, so there they are held under 1%. */
#define ARP_OVERLOAD_PRICE	4U
/* Short of data, BBR learns nothing. So probing waits until it can last for some rounds. */
#define ARP_CREDIT_TO_PROBE	(64 * 1024)
#define ARP_MOST_CREDIT		(256 * 1024)

static bool arp_takes_copy(const struct arp_connection *connection, const struct arp_path *path)
{
	return path->role != MPTCP_ROLE_BACKUP && path->copy_next != connection->next_seq &&
	       arp_accepts(path, MPTCP_CARGO_PROBE) && path->bid.runs_low;
}

bool arp_next_spare(const struct arp_connection *connection, struct arp_chunk *chunk)
{
	struct arp_path *path;

	if (!connection->copy_all || connection->bulk)
		return false;
	arp_for_each_path(path, connection)
		if (arp_takes_copy(connection, path))
			return arp_fill(connection, chunk, path, MPTCP_CARGO_SPARE, path->copy_next,
					connection->next_seq - path->copy_next);
	return false;
}

static bool arp_wants_probe(const struct arp_connection *connection, const struct arp_path *path)
{
	if (!connection->bulk || path->health.late || path->bid.at_limit)
		return false;
	if (path->role == MPTCP_ROLE_REDUNDANT)
		return connection->probing;
	return path->bid.sits_out && !arp_is_overloaded(path);
}

/* The newest data has the best chance to arrive before its original. */
bool arp_copy_newest(const struct arp_connection *connection, struct arp_chunk *chunk,
		     struct arp_path *path)
{
	const struct arp_subflow *subflow = &path->subflow;
	u32 len;

	if (!arp_takes_copy(connection, path))
		return false;
	len = mptcp_packets_in(subflow->forecast.rate, ARP_COPY_BACKLOG_US, subflow->mss) *
	      subflow->mss + ARP_RESERVE_BURSTS * arp_burst(subflow);
	len = mptcp_min(len, connection->next_seq - path->copy_next);
	return arp_fill(connection, chunk, path, MPTCP_CARGO_PROBE,
			connection->next_seq - len, len);
}

static bool arp_next_probe(const struct arp_connection *connection, struct arp_chunk *chunk)
{
	struct arp_path *path;

	arp_for_each_path(path, connection)
		if (arp_wants_probe(connection, path) && arp_copy_newest(connection, chunk, path))
			return true;
	return false;
}

/*
 * An idle path needs one only while data moves, or their ACKs would keep a stalled connection
 * busy. A late path needs one too: after an outage, TCP finds its holes only by sending more.
 */
static bool arp_wants_ping(const struct arp_connection *connection, const struct arp_path *path)
{
	const struct arp_subflow *subflow = &path->subflow;
	u32 due_us = path->fed_us + subflow->min_rtt_us;

	if (subflow->queued || subflow->timed_out ||
	    connection->now_us - path->fed_us <= subflow->min_rtt_us)
		return false;
	if (!path->ledger.count)
		return connection->now_us - connection->used_us < connection->now_us - path->fed_us;
	return path->health.late && subflow->in_flight &&
	       mptcp_before(due_us, path->health.heard_us);
}

static bool arp_next_ping(const struct arp_connection *connection, struct arp_chunk *chunk)
{
	struct arp_path *path;

	arp_for_each_path(path, connection)
		if (arp_wants_ping(connection, path) && arp_takes_copy(connection, path))
			return arp_fill(connection, chunk, path, MPTCP_CARGO_PROBE, path->copy_next,
					mptcp_min(connection->next_seq - path->copy_next,
						  ARP_PING_BYTES));
	return false;
}

bool arp_next_copy(const struct arp_connection *connection, struct arp_chunk *chunk)
{
	return arp_next_probe(connection, chunk) || arp_next_ping(connection, chunk);
}

void arp_account_for(struct arp_connection *connection, const struct arp_chunk *chunk)
{
	s32 credit = connection->credit;

	if (chunk->cargo == MPTCP_CARGO_NEW && credit < ARP_MOST_CREDIT)
		credit += (chunk->len + ARP_BYTES_PER_COPY / 2) / ARP_BYTES_PER_COPY;
	else if (chunk->cargo != MPTCP_CARGO_NEW && credit > -ARP_CREDIT_TO_PROBE)
		credit -= chunk->len * (arp_is_overloaded(chunk->path) ? ARP_OVERLOAD_PRICE : 1);
	connection->credit = credit;
	connection->probing = credit > (connection->probing ? 0 : ARP_CREDIT_TO_PROBE);
}
