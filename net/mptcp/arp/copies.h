/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Copies of data that is not late. A path without new data gets a few, or nobody
 * would know how it is doing. With copy_all, it gets all that it has room for.
 */
#ifndef _ARP_COPIES_H
#define _ARP_COPIES_H

#include "carrier.h"

bool arp_next_copy(const struct arp_connection *connection, struct arp_chunk *chunk);

/* Any chunk that was sent: new data earns the probes that others spend. */
void arp_account_for(struct arp_connection *connection, const struct arp_chunk *chunk);

#endif /* _ARP_COPIES_H */
