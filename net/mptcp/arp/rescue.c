// SPDX-License-Identifier: GPL-2.0
#include "rescue.h"

/* What a demoted subflow has not delivered in this many healthy RTTs is late. */
#define ARP_GRACE_RTTS		3U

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
	if (connection->stranded_on == path)
		connection->stranded_on = NULL;
	arp_strand(connection, NULL, arp_outstanding(connection, path->owed_end));
}

static bool arp_is_overdue(const struct arp_connection *connection,
			   const struct arp_path *path, u32 good_rtt_us)
{
	if (path->role == MPTCP_ROLE_ACTIVE)
		return false;
	if (path->role == MPTCP_ROLE_SILENT || path->subflow.timed_out)
		return true;
	return !connection->as_published &&
	       (connection->now_us - path->active_us) / ARP_GRACE_RTTS >
	       mptcp_max(good_rtt_us, path->subflow.min_rtt_us);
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
	struct arp_path *path;
	u32 good_rtt_us = 0;

	arp_for_each_path(path, connection)
		if (path->role == MPTCP_ROLE_ACTIVE && !path->subflow.timed_out)
			good_rtt_us = mptcp_max(good_rtt_us, path->subflow.srtt_us);
	if (!good_rtt_us)
		return;

	arp_for_each_path(path, connection) {
		if (arp_is_overdue(connection, path, good_rtt_us)) {
			arp_strand(connection, path, path->owed_end);
			path->owed_end = connection->snd_una;
		} else if (connection->stranded_on == path && path->role == MPTCP_ROLE_ACTIVE) {
			arp_call_off_rescue(connection, path);
		}
	}
}
