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

#endif /* _CBBR_LEARNING_H */
