/* SPDX-License-Identifier: GPL-2.0 */
/* What a subflow tells the scheduler about the rates that lie ahead. */
#ifndef _CBBR_FORECAST_H
#define _CBBR_FORECAST_H

#include <net/mptcp_cbbr.h>

#include "bbr/model.h"

/**
 * struct cbbr_plan - how a subflow means to go on in PROBE_BW
 * @train:	packets that it has yet to send at its present rate, or 0 for a whole phase
 * @next_rate:	its rate after that
 * @beta:	its mean rate over its bandwidth
 * @burst:	the least segments that it sends back to back, or 0
 */
struct cbbr_plan {
	u32 train;
	u32 next_rate;
	u32 beta;
	u32 burst;
};

struct mptcp_cbbr_forecast cbbr_forecast(const struct cbbr_model *model, const struct cbbr_ack *ack,
					 struct cbbr_control control, const struct cbbr_plan *plan);

#endif /* _CBBR_FORECAST_H */
