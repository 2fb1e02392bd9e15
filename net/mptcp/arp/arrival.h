/* SPDX-License-Identifier: GPL-2.0 */
/*
 * P-Scheduling's prediction: when a byte given to a subflow now will arrive.
 * Giving each one to the subflow where that is earliest delivers them in order.
 * All results are microseconds from now.
 */
#ifndef _ARP_ARRIVAL_H
#define _ARP_ARRIVAL_H

#include "path.h"

/* As published: the queue over the present rate, and half the RTT. */
u32 arp_published_arrival_us(const struct arp_subflow *subflow);

/* When the subflow will have sent all that it has, and @more bytes. */
u32 arp_departure_us(const struct arp_subflow *subflow, u32 more);

/* Corrected: follows the forecast, and puts all queueing on the way out. */
u32 arp_arrival_us(const struct arp_subflow *subflow);

/* Whether data given to it now would be caught by its next RTT probe. */
bool arp_is_pausing(const struct arp_subflow *subflow, u32 now_us);

#endif /* _ARP_ARRIVAL_H */
