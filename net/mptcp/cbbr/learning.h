/* SPDX-License-Identifier: GPL-2.0 */
/* What a coupled subflow learns from an ACK: it is enlarged, corrected and modelled. */
#ifndef _CBBR_LEARNING_H
#define _CBBR_LEARNING_H

#include "coupled.h"

/*
 * Updates @model and the smoothed RTT in @ack, and leaves the shadow flow's
 * counts in @flight. Returns whether it is time to work out beta again.
 */
bool cbbr_coupled_learn(struct cbbr_coupled *coupled, struct cbbr_model *model,
			struct cbbr_ack *ack, struct cbbr_flight *flight);

/* What a whole flow would get on its path now. */
u32 cbbr_present_rate(const struct cbbr_coupled *coupled, const struct cbbr_model *model);

#endif /* _CBBR_LEARNING_H */
