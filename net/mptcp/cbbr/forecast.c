// SPDX-License-Identifier: GPL-2.0
#include "forecast.h"

/*
 * A full buffer drops the tail of a burst, so a flow with shorter bursts than
 * its neighbours loses less, and takes several times its share.
 */
static u32 cbbr_least_burst(const struct cbbr_coupled *coupled,
			    const struct cbbr_model *model,
			    const struct cbbr_ack *ack, u32 cwnd)
{
	if (!cbbr_is_shadowed(coupled, model) ||
	    cbbr_ceiling_reached(&coupled->ceiling, cbbr_model_bw(model)))
		return 0;
	return mptcp_min(mptcp_burst_segments(cbbr_model_rate(model), ack->mss),
			 cwnd / 2);
}

struct mptcp_cbbr_forecast
cbbr_coupled_forecast(const struct cbbr_coupled *coupled,
		      const struct cbbr_model *model, const struct cbbr_ack *ack,
		      struct cbbr_control control, u32 snd_nxt)
{
	u32 train = cbbr_train_remaining(&coupled->ceiling, ack->sent);
	u32 most = mptcp_rate_of((u64)control.cwnd * ack->mss, ack->srtt_us);
	u32 rate = mptcp_min(control.rate, most);
	struct mptcp_cbbr_forecast forecast = {
		.rate = rate,
		.change_seq = snd_nxt,
		.next_rate = rate,
		.mean_rate = rate,
		.burst = cbbr_least_burst(coupled, model, ack, control.cwnd),
		.pause_us = model->min_rtt_stamp_us + CBBR_MIN_RTT_LIFE_US,
	};
	unsigned int next = model->phase + 1;
	u32 end_us;

	if (model->mode == CBBR_PROBE_RTT)
		forecast.pause_us = ack->now_us;
	if (model->mode != CBBR_PROBE_BW)
		return forecast;

	if (train) {
		forecast.rate = control.rate;
		forecast.change_seq += train * ack->mss;
	} else {
		if (model->phase >= CBBR_PHASE_CRUISE)
			next = CBBR_PHASES;
		end_us = model->phase_start_us +
			 (next - model->phase) * model->min_rtt_us;
		forecast.change_seq +=
			mptcp_bytes_in(rate, mptcp_ahead(ack->now_us, end_us));
	}
	forecast.next_rate = mptcp_min(cbbr_phase_rate(coupled, model, ack,
						       next % CBBR_PHASES), most);
	forecast.mean_rate = mptcp_min(mptcp_scale(cbbr_model_bw(model),
						   coupled->beta), most);
	return forecast;
}
