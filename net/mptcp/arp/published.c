// SPDX-License-Identifier: GPL-2.0
#include "arrival.h"
#include "copies.h"
#include "published.h"
#include "rescue.h"
#include "roles.h"

/* Algorithm 2. */
static void arp_choose_redundant(struct arp_connection *connection)
{
	struct arp_candidate *list = NULL;
	struct arp_path *path;

	arp_for_each_path(path, connection) {
		if (!arp_is_in_use(path))
			continue;
		path->candidate = (struct arp_candidate) {
			.next = list,
			.rate = path->subflow.forecast.rate,
			.rtt_us = path->subflow.srtt_us,
			.unfit = path->subflow.in_flight < ARP_MIN_FLIGHT,
		};
		list = &path->candidate;
	}
	arp_choose(list, connection->rtt_weight);
	arp_for_each_path(path, connection)
		if (arp_is_in_use(path))
			path->redundant = !path->candidate.chosen;
}

/* The paper knows only bulk, and learns of a failure from TCP's timeout. */
void arp_published_assess(struct arp_connection *connection)
{
	struct arp_survey survey;
	struct arp_path *path;

	connection->bulk = true;
	connection->rescuing = false;
	arp_for_each_path(path, connection)
		path->role = path->subflow.timed_out ? MPTCP_ROLE_SILENT : MPTCP_ROLE_REDUNDANT;
	survey = arp_survey_paths(connection);
	if (survey.verdict_is_due)
		arp_choose_redundant(connection);
	arp_for_each_path(path, connection)
		if (arp_is_in_use(path) && !path->redundant)
			path->role = MPTCP_ROLE_ACTIVE;
	arp_find_stranded(connection);
}

u32 arp_published_arrival_us(const struct arp_subflow *subflow)
{
	return arp_sending_us(subflow->queued, subflow->forecast.rate) + subflow->srtt_us / 2;
}

/* The next subflow that runs low, after the one that had the last turn. */
static struct arp_path *arp_round_robin(const struct arp_connection *connection)
{
	struct arp_path *path, *wrapped = NULL;
	bool past_last_turn = false;

	arp_for_each_path(path, connection) {
		if (path->role == MPTCP_ROLE_ACTIVE && arp_accepts(path, MPTCP_CARGO_NEW) &&
		    !path->subflow.awaits_ack && path->bid.runs_low) {
			if (past_last_turn)
				return path;
			if (!wrapped)
				wrapped = path;
		}
		past_last_turn |= path == connection->last_turn;
	}
	return wrapped;
}

/* Algorithm 3, within the scheduling window. */
static struct arp_path *arp_earliest_arrival(const struct arp_connection *connection,
					     enum mptcp_cargo cargo)
{
	struct arp_scheduling_window window = {};
	struct arp_path *path, *first = NULL;
	u32 earliest_us = MPTCP_INFINITE;
	bool all_in_startup = true;

	arp_for_each_path(path, connection) {
		u32 arrival_us = arp_published_arrival_us(&path->subflow);

		if (path->role != MPTCP_ROLE_ACTIVE || !arp_accepts(path, cargo))
			continue;
		arp_window_add(&window, &path->subflow);
		all_in_startup &= path->subflow.in_startup;
		if (arrival_us < earliest_us) {
			earliest_us = arrival_us;
			first = path;
		}
	}
	if (cargo == MPTCP_CARGO_NEW && all_in_startup)
		return arp_round_robin(connection);
	return first && (first->bid.runs_low || arp_window_has_room(&window)) ? first : NULL;
}

bool arp_published_next_chunk(const struct arp_connection *connection, struct arp_chunk *chunk)
{
	u32 stranded = arp_range_len(&connection->stranded);
	struct arp_path *path;

	if (stranded &&
	    arp_fill(connection, chunk, arp_earliest_arrival(connection, MPTCP_CARGO_LATE),
		     MPTCP_CARGO_LATE, connection->stranded.next, stranded))
		return true;
	if (arp_fill(connection, chunk, arp_earliest_arrival(connection, MPTCP_CARGO_NEW),
		     MPTCP_CARGO_NEW, connection->next_seq,
		     mptcp_min(connection->unsent, connection->window)))
		return true;
	arp_for_each_path(path, connection)
		if (path->role == MPTCP_ROLE_REDUNDANT && arp_copy_newest(connection, chunk, path))
			return true;
	return false;
}
