// SPDX-License-Identifier: GPL-2.0
#include "forecast.h"

struct mptcp_cbbr_forecast cbbr_forecast(const struct cbbr_model *model, const struct cbbr_ack *ack,
					 struct cbbr_control control, const struct cbbr_plan *plan)
{
	u32 most = mptcp_rate_of((u64)control.cwnd * ack->mss, ack->srtt_us);
	u32 rate = mptcp_min(control.rate, most);
	struct mptcp_cbbr_forecast forecast = {
		.rate = rate,
		.change_seq = ack->snd_nxt,
		.next_rate = rate,
		.mean_rate = rate,
		.burst = plan->burst,
		.pause_us = model->min_rtt_stamp_us + CBBR_MIN_RTT_LIFE_US,
	};
	u32 phases = model->phase < CBBR_PHASE_CRUISE ? 1 : CBBR_PHASES - model->phase;
	u32 end_us = model->phase_start_us + phases * model->min_rtt_us;

	if (model->mode == CBBR_PROBE_RTT)
		forecast.pause_us = ack->now_us;
	if (model->mode != CBBR_PROBE_BW)
		return forecast;

	if (plan->train) {
		forecast.rate = control.rate;
		forecast.change_seq += plan->train * ack->mss;
	} else {
		forecast.change_seq += mptcp_bytes_in(rate, mptcp_ahead(ack->now_us, end_us));
	}
	forecast.next_rate = mptcp_min(plan->next_rate, most);
	forecast.mean_rate = mptcp_min(mptcp_scale(cbbr_model_bw(model), plan->beta), most);
	return forecast;
}
