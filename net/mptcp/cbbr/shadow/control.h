/* SPDX-License-Identifier: GPL-2.0 */
/* From the whole flow's rate and window down to the subflow's. */
#ifndef _CBBR_CONTROL_H
#define _CBBR_CONTROL_H

#include "shadow.h"

/* From the next phase on it sends @beta of its bandwidth, out of the connection's @total. */
void cbbr_shadow_set_share(struct cbbr_shadow *shadow, const struct cbbr_ack *ack,
			   u32 beta, u32 total);

/* Call after cbbr_shadow_on_ack(), with the @flight that it left. */
struct cbbr_control cbbr_shadow_control(struct cbbr_shadow *shadow, const struct cbbr_model *model,
					const struct cbbr_ack *ack,
					const struct cbbr_flight *flight);

/* The least segments that it is to send back to back, or 0. */
u32 cbbr_shadow_burst(const struct cbbr_shadow *shadow, const struct cbbr_model *model, u32 mss);

#endif /* _CBBR_CONTROL_H */
