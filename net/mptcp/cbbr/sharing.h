/* SPDX-License-Identifier: GPL-2.0 */
/* A subflow's ACK, from its own path model through the shared block and back. */
#ifndef _CBBR_SHARING_H
#define _CBBR_SHARING_H

#include "connection.h"

/* The caller holds the subflow's lock. */
struct cbbr_control cbbr_subflow_on_ack(struct cbbr_subflow *subflow,
					struct cbbr_model *model,
					struct cbbr_ack *ack, u32 snd_nxt);

#endif /* _CBBR_SHARING_H */
