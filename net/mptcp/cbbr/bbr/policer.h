/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Detection of token-bucket policers. A policer lets a burst through at line
 * rate, which a maximum filter takes for the bandwidth, and then drops the
 * excess. Its mark is heavy loss at the same delivery rate twice in a row.
 */
#ifndef _CBBR_POLICER_H
#define _CBBR_POLICER_H

#include "ack.h"

struct cbbr_policer {
	u32 rate;		/* of the last lossy interval, or the policed one */
	u32 start_us;		/* of this interval */
	u32 delivered;		/* in this interval */
	u32 lost : 22;		/* likewise */
	u32 rounds : 8;		/* in this interval, or since the detection */
	u32 watching : 1;	/* an interval is under way */
	u32 detected : 1;	/* send at @rate, and do not probe */
};

void cbbr_policer_forget(struct cbbr_policer *policer);
void cbbr_policer_on_ack(struct cbbr_policer *policer,
			 const struct cbbr_ack *ack, bool new_round);

#endif /* _CBBR_POLICER_H */
