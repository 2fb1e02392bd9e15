/* SPDX-License-Identifier: GPL-2.0 */
/* A subflow's ACK, from its own path model through the shared block and back. */
#ifndef _CBBR_SUBFLOW_H
#define _CBBR_SUBFLOW_H

#include "connection.h"

/* The module parameter. */
extern bool cbbr_as_published;

/* The caller holds the subflow's lock. */
struct cbbr_control cbbr_subflow_on_ack(struct cbbr_subflow *subflow, struct cbbr_model *model,
					struct cbbr_ack *ack);

/* It had run out of data, and sends again. */
void cbbr_subflow_on_restart(struct cbbr_subflow *subflow, u32 now_us);

#endif /* _CBBR_SUBFLOW_H */
