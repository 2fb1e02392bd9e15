/* SPDX-License-Identifier: GPL-2.0 */
/*
 * How much a subflow may hold. BBR keeps its rate for ten rounds after a link has
 * slowed, and a slow link makes few rounds. So a subflow that falls behind, or builds
 * a queue, is held to the rate that it has shown since.
 */
#ifndef _ARP_FLIGHT_H
#define _ARP_FLIGHT_H

#include "path.h"

/* Call before @path->health takes in the ACKs and @behind. Its oldest data was due at @due_us. */
void arp_limit_flight(struct arp_path *path, bool behind, u32 due_us, u32 now_us);

static inline bool arp_is_within_limit(const struct arp_path *path)
{
	const struct arp_subflow *subflow = &path->subflow;

	return subflow->in_flight + (subflow->queued + subflow->to_repair) / subflow->mss <
	       path->health.flight_limit;
}

#endif /* _ARP_FLIGHT_H */
