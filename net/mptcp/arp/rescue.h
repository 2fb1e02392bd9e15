/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Data that a failed or demoted subflow still owes, and that another must send.
 * There is no record of which bytes went where, so all that is unacknowledged up
 * to the subflow's last byte goes again.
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

/* Updates @connection->stranded from the roles. */
void arp_find_stranded(struct arp_connection *connection);

/* The subflow is gone, and with it whatever it had not delivered. */
void arp_path_lost(struct arp_connection *connection, const struct arp_path *path);

#endif /* _ARP_RESCUE_H */
