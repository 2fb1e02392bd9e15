// SPDX-License-Identifier: GPL-2.0
#include "rescue.h"

#define ARP_FIRST_FLIGHT	10U

static void arp_strand(struct arp_connection *connection, const struct arp_path *path,
		       u32 end)
{
	if (!mptcp_before(connection->snd_una, end))
		return;
	connection->stranded_on = arp_range_len(&connection->stranded) ? NULL : path;
	connection->stranded.next = connection->snd_una;
	connection->stranded.end = mptcp_later(connection->stranded.end, end);
}

void arp_path_lost(struct arp_connection *connection, const struct arp_path *path)
{
	const struct arp_path *other;
	u32 index;

	/* The next new path gets its bit. */
	arp_for_each_path(other, connection)
		for (index = 0; index < other->ledger.count; index++)
			arp_ledger_at(&other->ledger, index)->holders &= ~path->bit;
	if (connection->stranded_on == path)
		connection->stranded_on = NULL;
	arp_strand(connection, NULL, arp_outstanding(connection, path->owed_end));
}

/* It is back, and its own retransmissions beat a copy of all that is out. */
static void arp_call_off_rescue(struct arp_connection *connection, struct arp_path *path)
{
	if (arp_range_len(&connection->stranded))
		path->owed_end = mptcp_later(path->owed_end, connection->stranded.end);
	connection->stranded.next = connection->stranded.end;
	connection->stranded_on = NULL;
}

void arp_find_stranded(struct arp_connection *connection)
{
	bool carrier_left = false;
	struct arp_path *path;

	arp_for_each_path(path, connection)
		carrier_left |= path->role == MPTCP_ROLE_ACTIVE && !path->subflow.timed_out;
	if (!carrier_left)
		return;

	arp_for_each_path(path, connection) {
		if (path->role != MPTCP_ROLE_ACTIVE && path->subflow.timed_out) {
			arp_strand(connection, path, path->owed_end);
			path->owed_end = connection->snd_una;
		} else if (connection->stranded_on == path && path->role == MPTCP_ROLE_ACTIVE) {
			arp_call_off_rescue(connection, path);
		}
	}
}

static bool arp_is_first_flight(const struct arp_subflow *subflow)
{
	return subflow->in_startup && subflow->delivered < ARP_FIRST_FLIGHT;
}

bool arp_may_need_rescue(const struct arp_connection *connection)
{
	const struct arp_path *path;

	arp_for_each_path(path, connection)
		if (path->health.resending || path->health.holds_up ||
		    arp_is_first_flight(&path->subflow))
			return true;
	return false;
}

/* The index after the last entry that others are to send. */
static u32 arp_help_until(const struct arp_connection *connection, const struct arp_path *path)
{
	const struct arp_ledger *ledger = &path->ledger;

	/* Nothing says when a first flight will arrive, so the last bytes do not wait for it. */
	if (path->health.resending || (!connection->unsent && arp_is_first_flight(&path->subflow)))
		return ledger->count;
	return path->health.holds_up && arp_ledger_owes(ledger) &&
	       arp_ledger_at(ledger, ledger->settled)->seq == connection->snd_una ?
	       ledger->settled + 1 : 0;
}

struct arp_entry *arp_oldest_late(const struct arp_connection *connection, u32 carriers,
				  bool only_quiet)
{
	struct arp_entry *oldest = NULL;
	const struct arp_path *path;
	u32 index;

	arp_for_each_path(path, connection) {
		u32 until = arp_help_until(connection, path);

		if (only_quiet && !path->health.quiet)
			continue;
		for (index = path->ledger.settled; index < until; index++) {
			struct arp_entry *entry = arp_ledger_at(&path->ledger, index);
			u32 seq = mptcp_later(entry->seq, connection->snd_una);

			if ((carriers & ~entry->holders) && mptcp_before(seq, entry->end) &&
			    (!oldest || mptcp_before(entry->seq, oldest->seq)))
				oldest = entry;
		}
	}
	return oldest;
}
