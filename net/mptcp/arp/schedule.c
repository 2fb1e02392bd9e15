// SPDX-License-Identifier: GPL-2.0
#include "arrival.h"
#include "health.h"
#include "roles.h"
#include "schedule.h"

#define ARP_MIN_REST_US		(MPTCP_MS / 2)
/* A redundant subflow skips data older than it could send in this time. */
#define ARP_COPY_BACKLOG_US	(8 * MPTCP_MS)

static void arp_trim(const struct arp_connection *connection,
		     struct arp_range *range)
{
	range->next = arp_outstanding(connection, range->next);
	range->end = arp_outstanding(connection, range->end);
}

/* Data that is out already was sent on subflows that we never saw. */
void arp_connection_init(struct arp_connection *connection)
{
	connection->stranded.next = connection->snd_una;
	connection->stranded.end = connection->next_seq;
	connection->exposed.next = connection->snd_una;
	connection->exposed.end = connection->snd_una;
	connection->decided_us = connection->now_us;
}

void arp_path_init(const struct arp_connection *connection, struct arp_path *path)
{
	arp_health_init(&path->health, &path->subflow, connection->now_us);
	path->agreed_us = connection->now_us;
	path->active_us = connection->now_us;
	/* It may have been given data while there was no memory for its path. */
	path->owed_end = path->subflow.in_flight || path->subflow.queued ?
			 connection->next_seq : connection->snd_una;
	path->copy_next = connection->snd_una;
	path->redundant = !connection->as_published && connection->paths;
	path->proven = !path->redundant;
}

void arp_assess(struct arp_connection *connection)
{
	struct arp_path *path;

	arp_trim(connection, &connection->stranded);
	arp_trim(connection, &connection->exposed);
	arp_for_each_path(path, connection) {
		path->owed_end = arp_outstanding(connection, path->owed_end);
		path->copy_next = arp_outstanding(connection, path->copy_next);
	}
	if (connection->pushing)
		return;

	connection->assessed_us = connection->now_us;
	arp_for_each_path(path, connection)
		arp_health_update(&path->health, &path->subflow, connection->now_us);
	arp_assign_roles(connection);
	arp_find_stranded(connection);
}

static bool arp_fill(const struct arp_connection *connection, struct arp_chunk *chunk,
		     struct arp_path *path, enum arp_cargo cargo, u32 seq, u32 available)
{
	if (!path || !available)
		return false;
	chunk->path = path;
	chunk->cargo = cargo;
	chunk->seq = seq;
	chunk->len = mptcp_min(mptcp_min(available, path->subflow.room),
			       arp_portion(connection, &path->subflow));
	return true;
}

/* The odd end of a write waits for the next one, while the subflow is busy anyway. */
static bool arp_next_new(const struct arp_connection *connection,
			 struct arp_chunk *chunk, u32 available)
{
	struct arp_path *path = arp_pick_carrier(connection, ARP_NEW);

	if (path && connection->unsent < arp_burst(&path->subflow) &&
	    path->subflow.queued >= arp_burst(&path->subflow) &&
	    mptcp_time_for(path->subflow.queued, path->subflow.forecast.rate) < ARP_MIN_CHUNK_US)
		return false;
	return arp_fill(connection, chunk, path, ARP_NEW, connection->next_seq, available);
}

/* A copy that waits behind other data would come no sooner than TCP's own. */
static bool arp_next_cover(const struct arp_connection *connection,
			   struct arp_chunk *chunk)
{
	const struct arp_range *exposed = &connection->exposed;
	struct arp_path *path, *first = NULL;

	if (!arp_range_len(exposed))
		return false;
	arp_for_each_path(path, connection)
		if (path->role == MPTCP_ROLE_ACTIVE && arp_accepts(path, ARP_COVER) &&
		    !mptcp_before(exposed->next, path->copy_next) &&
		    arp_is_hungry(connection, &path->subflow) &&
		    (!first || arp_arrival_us(&path->subflow) <
			       arp_arrival_us(&first->subflow)))
			first = path;
	return arp_fill(connection, chunk, first, ARP_COVER, exposed->next,
			arp_range_len(exposed));
}

static bool arp_takes_copies(const struct arp_connection *connection,
			     const struct arp_path *path)
{
	return path->role == MPTCP_ROLE_REDUNDANT ||
	       (path->role == MPTCP_ROLE_ACTIVE &&
		arp_sits_out(connection, path, arp_departure_us(&path->subflow, 0)));
}

/* The newest data has the best chance to arrive before its original. */
static bool arp_next_copy(const struct arp_connection *connection,
			  struct arp_chunk *chunk)
{
	struct arp_path *path;

	arp_for_each_path(path, connection) {
		const struct arp_subflow *subflow = &path->subflow;
		u32 len = connection->next_seq - path->copy_next;
		u32 most;

		if (!len || !arp_accepts(path, ARP_COPY) ||
		    !arp_takes_copies(connection, path) ||
		    !arp_is_hungry(connection, subflow))
			continue;
		most = mptcp_packets_in(subflow->forecast.rate, ARP_COPY_BACKLOG_US,
					subflow->mss) * subflow->mss;
		len = mptcp_min(len, most + ARP_RESERVE_BURSTS * arp_burst(subflow));
		return arp_fill(connection, chunk, path, ARP_COPY, connection->next_seq - len,
				len);
	}
	return false;
}

bool arp_next_chunk(const struct arp_connection *connection,
		    struct arp_chunk *chunk)
{
	u32 stranded = arp_range_len(&connection->stranded);
	u32 fresh = mptcp_min(connection->unsent, connection->window);

	if (stranded && arp_fill(connection, chunk, arp_pick_carrier(connection, ARP_RESCUE),
				 ARP_RESCUE, connection->stranded.next, stranded))
		return true;
	if (fresh && arp_next_new(connection, chunk, fresh))
		return true;
	if (!connection->unsent && arp_next_cover(connection, chunk))
		return true;
	return arp_next_copy(connection, chunk);
}

/* Only the newest run of data on lossy subflows is covered. */
static void arp_note_exposure(struct arp_connection *connection,
			      const struct arp_chunk *chunk)
{
	struct arp_range *exposed = &connection->exposed;

	if (connection->as_published ||
	    !arp_is_lossy(chunk->path, connection->now_us))
		return;
	if (exposed->end != chunk->seq || chunk->path != connection->last_turn)
		exposed->next = chunk->seq;
	exposed->end = chunk->seq + chunk->len;
}

void arp_chunk_sent(struct arp_connection *connection,
		    const struct arp_chunk *chunk)
{
	struct arp_path *path = chunk->path;
	u32 end = chunk->seq + chunk->len;

	path->copy_next = mptcp_later(path->copy_next, end);
	switch (chunk->cargo) {
	case ARP_NEW:
		arp_note_exposure(connection, chunk);
		connection->last_turn = path;
		path->owed_end = end;
		break;
	case ARP_RESCUE:
		connection->stranded.next = end;
		path->owed_end = mptcp_later(path->owed_end, end);
		break;
	case ARP_COVER:
		connection->exposed.next = end;
		break;
	case ARP_COPY:
		break;
	}
}

/* When the subflow sends its last burst, it has one more gap to be refilled. */
static u32 arp_runs_dry_us(const struct arp_subflow *subflow)
{
	struct arp_subflow but_last = *subflow;

	if (subflow->cwnd_full || !subflow->queued)
		return MPTCP_INFINITE;
	but_last.queued = mptcp_excess(subflow->queued, arp_burst(subflow));
	return arp_departure_us(&but_last, 0);
}

u32 arp_patience_us(const struct arp_connection *connection)
{
	u32 patience_us = MPTCP_INFINITE;
	const struct arp_path *path;

	/* A lone subflow has nobody to take over from it. */
	if (connection->paths && !connection->paths->next)
		return MPTCP_INFINITE;
	arp_for_each_path(path, connection)
		patience_us = mptcp_min(patience_us,
					arp_health_patience_us(path, connection->now_us));
	return mptcp_max(patience_us, ARP_MIN_REST_US);
}

u32 arp_rest(struct arp_connection *connection)
{
	u32 rest_us = arp_patience_us(connection);
	const struct arp_path *path;

	connection->backlogged |= connection->unsent != 0;
	if (!(connection->unsent && connection->window) &&
	    !arp_range_len(&connection->stranded))
		return rest_us;
	arp_for_each_path(path, connection)
		if (path->role <= MPTCP_ROLE_REDUNDANT)
			rest_us = mptcp_min(rest_us, arp_runs_dry_us(&path->subflow));
	return mptcp_max(rest_us, ARP_MIN_REST_US);
}
