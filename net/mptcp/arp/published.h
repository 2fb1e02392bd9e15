/* SPDX-License-Identifier: GPL-2.0 */
/* The paper's Algorithms 2 and 3 as printed: arp_assess() and arp_next_chunk() for as_published. */
#ifndef _ARP_PUBLISHED_H
#define _ARP_PUBLISHED_H

#include "carrier.h"

void arp_published_assess(struct arp_connection *connection);
bool arp_published_next_chunk(const struct arp_connection *connection, struct arp_chunk *chunk);

/* The queue over the present rate, and half the RTT. */
u32 arp_published_arrival_us(const struct arp_subflow *subflow);

#endif /* _ARP_PUBLISHED_H */
