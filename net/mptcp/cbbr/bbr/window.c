// SPDX-License-Identifier: GPL-2.0
#include "window.h"

/* A second BDP keeps the pipe full while ACKs are late or stretched. */
#define CBBR_CWND_GAIN		(2 * MPTCP_ONE)

u32 cbbr_window_gain(const struct cbbr_model *model)
{
	if (model->mode == CBBR_PROBE_BW)
		return CBBR_CWND_GAIN;
	return model->mode == CBBR_PROBE_RTT ? MPTCP_ONE : CBBR_STARTUP_GAIN;
}

u32 cbbr_window_restore(struct cbbr_model *model, u32 cwnd)
{
	if (!model->restore_cwnd)
		return cwnd;
	model->restore_cwnd = 0;
	return mptcp_max(cwnd, model->good_cwnd);
}

/* Loss is no signal of the bandwidth, so the cut lasts only while it is mended. */
static u32 cbbr_window_recover(struct cbbr_model *model, const struct cbbr_ack *ack,
			       const struct cbbr_flight *flight, u32 cwnd)
{
	u32 before = model->loss_state;

	model->loss_state = ack->loss_state;
	cwnd = mptcp_max(mptcp_excess(cwnd, flight->lost), CBBR_PACKET);
	if (ack->loss_state == before)
		return cwnd;

	if (ack->loss_state == CBBR_FAST_RECOVERY && !ack->stray_loss) {
		model->conserving = 1;
		model->round_end = ack->delivered;
		return flight->in_flight + flight->acked;
	}
	if (ack->loss_state == CBBR_NO_LOSS) {
		model->conserving = 0;
		return mptcp_max(cwnd, cbbr_in_fractions(model->good_cwnd));
	}
	return cwnd;
}

static u32 cbbr_window_grow(const struct cbbr_model *model,
			    const struct cbbr_ack *ack, u32 cwnd, u32 acked)
{
	u32 target = cbbr_model_inflight(model, cbbr_window_gain(model), ack->mss);

	if (model->pipe_filled) {
		target += cbbr_aggregation_packets(&model->aggregation,
						   cbbr_model_bw(model),
						   ack->mss);
		return mptcp_min(cwnd + acked, cbbr_in_fractions(target));
	}
	/* Until the pipe is full the target is too low to cut down to. */
	if (cwnd < cbbr_in_fractions(target) || ack->delivered < CBBR_INITIAL_CWND)
		return cwnd + acked;
	return cwnd;
}

u32 cbbr_window_on_flight(struct cbbr_model *model, const struct cbbr_ack *ack,
			  const struct cbbr_flight *flight)
{
	const u32 least = CBBR_MIN_CWND * CBBR_PACKET;
	u32 cwnd = mptcp_max(flight->cwnd,
			     cbbr_in_fractions(cbbr_window_restore(model, 0)));

	if (flight->acked) {
		cwnd = cbbr_window_recover(model, ack, flight, cwnd);
		if (model->conserving)
			cwnd = mptcp_max(cwnd, flight->in_flight + flight->acked);
		else
			cwnd = mptcp_max(cbbr_window_grow(model, ack, cwnd, flight->acked),
					 least);
	}
	return mptcp_min(mptcp_max(cwnd, CBBR_PACKET),
			 model->mode == CBBR_PROBE_RTT ? least : CBBR_MAX_WINDOW * CBBR_PACKET);
}

u32 cbbr_window_on_ack(struct cbbr_model *model, const struct cbbr_ack *ack)
{
	const struct cbbr_flight flight = {
		.cwnd = cbbr_in_fractions(ack->cwnd),
		.in_flight = cbbr_in_fractions(ack->in_flight),
		.acked = cbbr_in_fractions(ack->acked),
		.lost = cbbr_in_fractions(ack->lost),
	};

	return cbbr_window_on_flight(model, ack, &flight) / CBBR_PACKET;
}
