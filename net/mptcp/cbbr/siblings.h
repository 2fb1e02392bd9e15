/* SPDX-License-Identifier: GPL-2.0 */
/* What a subflow reads of its siblings in the shared block. The caller holds its own lock. */
#ifndef _CBBR_SIBLINGS_H
#define _CBBR_SIBLINGS_H

#include "connection.h"

/**
 * struct cbbr_share - a subflow's part of the connection's rate
 * @total:	what one flow gets on the best path
 * @beta:	the part of its bandwidth that it is to send
 * @active_beta: the same if no subflow were redundant
 * @bulk:	an active subflow has found its bandwidth
 * @yields:	a sibling is verifying its link's rate, and @beta is of what that leaves
 */
struct cbbr_share {
	u32 total;
	u32 beta;
	u32 active_beta;
	bool bulk;
	bool yields;
};

/* Among all that it is coupled with. */
u32 cbbr_published_beta(const struct cbbr_subflow *subflow);

/* Among those of them that send. */
struct cbbr_share cbbr_find_share(const struct cbbr_subflow *subflow, u32 now_us);

/* cbbr_sbd: it joins the group of the oldest sibling that it shares a queue with. */
void cbbr_find_group(struct cbbr_subflow *subflow);

#endif /* _CBBR_SIBLINGS_H */
