/* SPDX-License-Identifier: GPL-2.0 */
/* cbbr_sbd: keeps each subflow's group, from the votes of grouping.h. */
#ifndef _CBBR_GROUPS_H
#define _CBBR_GROUPS_H

#include "connection.h"

/* For a subflow that has a group. The caller holds its lock. */
void cbbr_group_on_ack(struct cbbr_subflow *subflow, const struct cbbr_model *model,
		       const struct cbbr_ack *ack);

static inline bool cbbr_are_coupled(const struct cbbr_subflow *subflow,
				    const struct cbbr_subflow *sibling)
{
	u16 group = READ_ONCE(sibling->group);

	return !subflow->group || !group || group == subflow->group;
}

#endif /* _CBBR_GROUPS_H */
