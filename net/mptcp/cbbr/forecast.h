/* SPDX-License-Identifier: GPL-2.0 */
/* What a subflow tells the scheduler about the rates that lie ahead. */
#ifndef _CBBR_FORECAST_H
#define _CBBR_FORECAST_H

#include <net/mptcp_cbbr.h>

#include "coupled.h"

/* @snd_nxt is the subflow's next sequence number. */
struct mptcp_cbbr_forecast
cbbr_coupled_forecast(const struct cbbr_coupled *coupled,
		      const struct cbbr_model *model, const struct cbbr_ack *ack,
		      struct cbbr_control control, u32 snd_nxt);

#endif /* _CBBR_FORECAST_H */
