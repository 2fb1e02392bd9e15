/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Copies of data that is not late, for a path that has no new data. A ping of a few
 * bytes each RTT tells its delay. Beside bulk it also gets spells of probes at its
 * pacing rate, which tell its bandwidth. With copy_all it gets all of a thin stream.
 */
#ifndef _ARP_COPIES_H
#define _ARP_COPIES_H

#include "carrier.h"

/* For copy_all. Ask before each new chunk: a path is given its data in order. */
bool arp_next_spare(const struct arp_connection *connection, struct arp_chunk *chunk);
/* A probe for @path, if it takes one. */
bool arp_copy_newest(const struct arp_connection *connection, struct arp_chunk *chunk,
		     struct arp_path *path);
/* A probe or a ping for whichever path wants one. */
bool arp_next_copy(const struct arp_connection *connection, struct arp_chunk *chunk);

/* Any chunk that was sent: new data earns credit, and all copies spend it. */
void arp_account_for(struct arp_connection *connection, const struct arp_chunk *chunk);

#endif /* _ARP_COPIES_H */
