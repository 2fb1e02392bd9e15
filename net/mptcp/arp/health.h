/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Path health. A dead path keeps its last good estimates, and TCP takes at
 * least 200 ms to time out, so the scheduler listens for itself: a subflow that
 * has packets out and delivers none for a little over an RTT is silent.
 */
#ifndef _ARP_HEALTH_H
#define _ARP_HEALTH_H

#include "path.h"

void arp_health_init(struct arp_health *health,
		     const struct arp_subflow *subflow, u32 now_us);
void arp_health_update(struct arp_health *health,
		       const struct arp_subflow *subflow, u32 now_us);

/* Silent for so long that a backup should take over. */
bool arp_has_failed(const struct arp_path *path, u32 now_us);

/* It has lately lost packets or been silent. */
static inline bool arp_is_lossy(const struct arp_path *path, u32 now_us)
{
	return mptcp_before(now_us, path->health.lossy_until_us);
}

/* How long until it turns silent or fails, unless an ACK comes; or infinite. */
u32 arp_health_patience_us(const struct arp_path *path, u32 now_us);

#endif /* _ARP_HEALTH_H */
