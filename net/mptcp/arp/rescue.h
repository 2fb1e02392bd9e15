/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Data that another subflow has to send again: what is in a late path's ledger,
 * and what is stranded. Stranded data has no ledger, as its subflow has closed
 * or the printed algorithm keeps none, so all of that span goes again.
 */
#ifndef _ARP_RESCUE_H
#define _ARP_RESCUE_H

#include "path.h"

static inline u32 arp_range_len(const struct arp_range *range)
{
	return mptcp_ahead(range->next, range->end);
}

/* Keeps @seq between the first unacknowledged byte and the first new one. */
static inline u32 arp_outstanding(const struct arp_connection *connection, u32 seq)
{
	return connection->snd_una +
	       mptcp_min(mptcp_ahead(connection->snd_una, seq),
			 connection->next_seq - connection->snd_una);
}

/* As published: updates @connection->stranded from the timeouts. */
void arp_find_stranded(struct arp_connection *connection);

/* The subflow is gone, and with it whatever it had not delivered. */
void arp_path_lost(struct arp_connection *connection, const struct arp_path *path);

/* False if arp_oldest_late() will find nothing until the next ACK. */
bool arp_may_need_rescue(const struct arp_connection *connection);

/*
 * The late entry with the oldest data that one of @carriers lacks, or NULL.
 * With @only_quiet, from the paths without ACKs.
 */
struct arp_entry *arp_oldest_late(const struct arp_connection *connection, u32 carriers,
				  bool only_quiet);

#endif /* _ARP_RESCUE_H */
