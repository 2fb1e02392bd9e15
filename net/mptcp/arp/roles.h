/* SPDX-License-Identifier: GPL-2.0 */
/* What each subflow is for: its health, its backup flag and AR-Scheduling. */
#ifndef _ARP_ROLES_H
#define _ARP_ROLES_H

#include "path.h"

/* With fewer packets out, a loss is found only by a timeout. */
#define ARP_MIN_FLIGHT		4U

/**
 * struct arp_survey - the subflows in use, taken together
 * @least_rtt_us:	the smallest smoothed RTT
 * @best_bw:		the highest bandwidth
 * @incumbent:		one of them is not redundant
 * @coping:		and has neither a bloated queue nor a link that has slowed
 * @verdict_is_due:	AR-Scheduling is to run now
 */
struct arp_survey {
	u32 least_rtt_us;
	u32 best_bw;
	bool incumbent;
	bool coping;
	bool verdict_is_due;
};

static inline bool arp_is_in_use(const struct arp_path *path)
{
	return path->role <= MPTCP_ROLE_REDUNDANT;
}

/* Each path comes as silent or redundant. Sets the backups aside, and times the next decisions. */
struct arp_survey arp_survey_paths(struct arp_connection *connection);

/* Sets @role on every path. If there are any, at least one is active. */
void arp_assign_roles(struct arp_connection *connection);

#endif /* _ARP_ROLES_H */
