// SPDX-License-Identifier: GPL-2.0
#include "arrival.h"
#include "copies.h"
#include "health.h"
#include "published.h"
#include "roles.h"
#include "schedule.h"

#define ARP_MIN_REST_US		(MPTCP_MS / 2)
/* A call has a backlog for a moment after each pause of its link. */
#define ARP_BULK_AFTER_RTTS	2U
#define ARP_LEAST_TURN_US	(20 * MPTCP_MS)
/* Outlasts a radio's pause and the backlog that it leaves. */
#define ARP_COPY_ALL_TURN_US	MPTCP_SECOND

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
	connection->decided_us = connection->now_us;
}

/* For the bytes that @path has queued, and @more that it is being given. */
static struct arp_entry arp_new_entry(const struct arp_connection *connection,
				      const struct arp_path *path, u32 seq, u32 end, u32 more)
{
	const struct arp_subflow *subflow = &path->subflow;

	return (struct arp_entry) {
		.seq = seq,
		.end = end,
		.subflow_end = subflow->snd_nxt + subflow->queued + more,
		.due_us = connection->now_us + subflow->srtt_us +
			  arp_departure_us(subflow, mptcp_excess(more, subflow->mss)),
		.holders = path->bit,
	};
}

void arp_path_init(const struct arp_connection *connection, struct arp_path *path)
{
	const struct arp_subflow *subflow = &path->subflow;
	const struct arp_path *other;
	u32 taken = 0;

	arp_for_each_path(other, connection)
		taken |= other->bit;
	path->bit = ~taken & (taken + 1);
	arp_health_init(&path->health, subflow, connection->now_us);
	path->agreed_us = connection->now_us;
	path->fed_us = connection->now_us;
	path->used_us = connection->now_us;
	path->copy_next = connection->snd_una;
	/* It may have been given data while there was no memory for its path. */
	path->owed_end = subflow->in_flight || subflow->queued ? connection->next_seq :
								 connection->snd_una;
	if (path->owed_end != connection->snd_una)
		arp_ledger_add(&path->ledger, arp_new_entry(connection, path, connection->snd_una,
							    path->owed_end, 0));
}

static void arp_survey_rtts(struct arp_connection *connection)
{
	u32 *least_us = connection->least_rtt_us;
	const struct arp_path *path;

	least_us[0] = MPTCP_INFINITE;
	least_us[1] = MPTCP_INFINITE;
	connection->longest_rtt_us = 0;
	connection->best_bw = 0;
	arp_for_each_path(path, connection) {
		u32 rtt_us = path->subflow.min_rtt_us;

		least_us[1] = mptcp_min(least_us[1], mptcp_max(least_us[0], rtt_us));
		least_us[0] = mptcp_min(least_us[0], rtt_us);
		connection->longest_rtt_us = mptcp_max(connection->longest_rtt_us, rtt_us);
		if (!path->health.late)
			connection->best_bw = mptcp_max(connection->best_bw, path->subflow.bw);
	}
	if (least_us[1] == MPTCP_INFINITE)
		least_us[1] = least_us[0];
}

static void arp_take_in_acks(struct arp_connection *connection)
{
	struct arp_path *path;

	connection->assessed_una = connection->snd_una;
	arp_for_each_path(path, connection) {
		path->owed_end = arp_outstanding(connection, path->owed_end);
		path->copy_next = arp_outstanding(connection, path->copy_next);
		if (!connection->pushing)
			arp_health_observe(connection, path);
		arp_ledger_acknowledge(&path->ledger, path->subflow.snd_una, connection->snd_una);
	}
}

static void arp_revise(struct arp_connection *connection)
{
	struct arp_path *path;

	connection->assessed_us = connection->now_us;
	arp_survey_rtts(connection);
	arp_for_each_path(path, connection)
		arp_health_update(connection, path);
	if (connection->as_published) {
		arp_published_assess(connection);
	} else {
		arp_assign_roles(connection);
		connection->rescuing = arp_may_need_rescue(connection);
	}
}

void arp_assess(struct arp_connection *connection)
{
	struct arp_path *path;

	arp_trim(connection, &connection->stranded);
	if (!connection->pushing || connection->snd_una != connection->assessed_una)
		arp_take_in_acks(connection);
	if (!connection->pushing)
		arp_revise(connection);
	arp_for_each_path(path, connection)
		if (!connection->pushing || path == connection->last_fed)
			arp_make_bid(connection, path);
}

/* The odd end of a write waits for the next one, while the subflow is busy anyway. */
static bool arp_next_new(const struct arp_connection *connection,
			 struct arp_chunk *chunk, u32 available)
{
	struct arp_path *path = arp_pick_carrier(connection, MPTCP_CARGO_NEW, 0);

	if (path && connection->unsent < arp_burst(&path->subflow) &&
	    path->subflow.queued >= arp_burst(&path->subflow) &&
	    mptcp_time_for(path->subflow.queued, path->subflow.forecast.rate) < ARP_MIN_CHUNK_US)
		return false;
	return arp_fill(connection, chunk, path, MPTCP_CARGO_NEW, connection->next_seq, available);
}

static struct arp_entry *arp_late_entry(const struct arp_connection *connection, u32 *carriers)
{
	const struct arp_path *path;
	u32 slow_carriers = 0;

	*carriers = 0;
	if (!connection->rescuing)
		return NULL;
	arp_for_each_path(path, connection) {
		if (!arp_may_carry(connection, path) || !path->subflow.takes_old)
			continue;
		if (!path->health.late)
			*carriers |= path->bit;
		if (!path->health.quiet)
			slow_carriers |= path->bit;
	}
	if (*carriers)
		return arp_oldest_late(connection, *carriers, false);
	/* A path that is late itself is still better than one that has stopped. */
	*carriers = slow_carriers;
	return *carriers ? arp_oldest_late(connection, *carriers, true) : NULL;
}

static bool arp_next_late(const struct arp_connection *connection, struct arp_chunk *chunk,
			  struct arp_entry *entry, u32 carriers)
{
	struct arp_path *path = arp_pick_carrier(connection, MPTCP_CARGO_LATE,
						 entry->holders | ~carriers);
	u32 seq = arp_outstanding(connection, entry->seq);

	if (!arp_fill(connection, chunk, path, MPTCP_CARGO_LATE, seq,
		      arp_outstanding(connection, entry->end) - seq))
		return false;
	chunk->source = entry;
	return true;
}

static bool arp_most_urgent(const struct arp_connection *connection, struct arp_chunk *chunk)
{
	u32 stranded = arp_range_len(&connection->stranded);
	u32 fresh = mptcp_min(connection->unsent, connection->window);
	struct arp_entry *late;
	u32 carriers;

	if (stranded &&
	    arp_fill(connection, chunk, arp_pick_carrier(connection, MPTCP_CARGO_LATE, 0),
		     MPTCP_CARGO_LATE, connection->stranded.next, stranded))
		return true;
	late = arp_late_entry(connection, &carriers);
	if (late && arp_next_late(connection, chunk, late, carriers))
		return true;
	if (arp_next_spare(connection, chunk))
		return true;
	if (fresh && arp_next_new(connection, chunk, fresh))
		return true;
	return arp_next_copy(connection, chunk);
}

bool arp_next_chunk(const struct arp_connection *connection, struct arp_chunk *chunk)
{
	const struct arp_subflow *subflow;

	if (connection->as_published)
		return arp_published_next_chunk(connection, chunk);
	if (!arp_most_urgent(connection, chunk))
		return false;

	/* See arp_ack_wait_us(): the rest would arrive an RTT after the first byte. */
	subflow = &chunk->path->subflow;
	if (subflow->in_startup && subflow->cwnd_room)
		chunk->len = mptcp_min(chunk->len, subflow->cwnd_room * subflow->mss);
	return true;
}

/* Whether the connection depends on its arrival. */
static bool arp_is_needed(const struct arp_chunk *chunk)
{
	return chunk->cargo == MPTCP_CARGO_NEW || chunk->cargo == MPTCP_CARGO_LATE;
}

static void arp_enter(struct arp_connection *connection, const struct arp_chunk *chunk)
{
	struct arp_entry entry = arp_new_entry(connection, chunk->path, chunk->seq,
					       chunk->seq + chunk->len, chunk->len);
	struct arp_path *path;

	if (chunk->source) {
		entry.holders |= chunk->source->holders;
	} else if (!arp_is_needed(chunk)) {
		arp_for_each_path(path, connection)
			arp_ledger_note_copy(&path->ledger, entry.seq, entry.end, entry.holders);
		entry.seq = entry.end;
	}
	arp_ledger_add(&chunk->path->ledger, entry);
}

void arp_chunk_skipped(struct arp_connection *connection, const struct arp_chunk *chunk)
{
	u32 end = chunk->seq + chunk->len;

	chunk->path->copy_next = mptcp_later(chunk->path->copy_next, end);
	if (chunk->source)
		chunk->source->seq = mptcp_before(end, chunk->source->end) ?
				     mptcp_later(chunk->source->seq, end) : chunk->source->end;
	else if (chunk->cargo == MPTCP_CARGO_LATE)
		connection->stranded.next = end;
}

void arp_chunk_sent(struct arp_connection *connection,
		    const struct arp_chunk *chunk)
{
	struct arp_path *path = chunk->path;

	arp_chunk_skipped(connection, chunk);
	arp_enter(connection, chunk);
	arp_account_for(connection, chunk);
	connection->last_fed = path;
	path->fed_us = connection->now_us;
	if (!arp_is_needed(chunk))
		return;

	connection->used_us = connection->now_us;
	path->used_us = connection->now_us;
	path->owed_end = mptcp_later(path->owed_end, chunk->seq + chunk->len);
	if (chunk->cargo == MPTCP_CARGO_NEW)
		connection->last_turn = path;
}

/* When the subflow sends its last burst, it has one more gap to be refilled. */
static u32 arp_runs_dry_us(const struct arp_subflow *subflow)
{
	struct arp_subflow but_last = *subflow;

	if (subflow->awaits_ack || !subflow->queued)
		return MPTCP_INFINITE;
	but_last.queued = mptcp_excess(subflow->queued, arp_burst(subflow));
	/* The forecast is a mean, with the waits for ACKs in it. */
	return mptcp_min(arp_departure_us(&but_last, 0),
			 subflow->wait_us + mptcp_time_for(but_last.queued, subflow->pacing_rate));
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
					arp_health_patience_us(connection, path));
	return mptcp_max(patience_us, ARP_MIN_REST_US);
}

/* Without its copies, a call's backlog would be split, and wait for the slower link. */
static u32 arp_turn_us(const struct arp_connection *connection)
{
	bool patient = connection->copy_all && !connection->bulk && !connection->blocked;

	return mptcp_max(ARP_BULK_AFTER_RTTS * connection->least_rtt_us[0],
			 patient ? ARP_COPY_ALL_TURN_US : ARP_LEAST_TURN_US);
}

static void arp_judge_demand(struct arp_connection *connection)
{
	bool backlog = connection->unsent || connection->blocked;
	const struct arp_path *path;
	bool all_behind = true;

	arp_for_each_path(path, connection)
		all_behind &= path->health.behind;
	/* While all links pause, a backlog says nothing about the application. */
	if (all_behind)
		backlog = connection->bulk;
	if (backlog == connection->bulk || !connection->turning)
		connection->turning_us = connection->now_us;
	connection->turning = backlog != connection->bulk;
	if (connection->now_us - connection->turning_us > arp_turn_us(connection)) {
		connection->bulk = backlog;
		connection->turning = false;
	}
}

u32 arp_rest(struct arp_connection *connection)
{
	u32 rest_us = arp_patience_us(connection);
	const struct arp_path *path;
	u32 carriers;

	arp_judge_demand(connection);
	if (!(connection->unsent && connection->window) &&
	    !arp_range_len(&connection->stranded) && !arp_late_entry(connection, &carriers))
		return rest_us;
	/* A queue that should have drained long ago will not do so by the clock. */
	arp_for_each_path(path, connection)
		if (path->role <= MPTCP_ROLE_REDUNDANT && !path->health.quiet)
			rest_us = mptcp_min(rest_us, arp_runs_dry_us(&path->subflow));
	return mptcp_max(rest_us, ARP_MIN_REST_US);
}
