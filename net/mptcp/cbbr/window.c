// SPDX-License-Identifier: GPL-2.0
#include "window.h"

/* A second BDP keeps the pipe full while ACKs are late or stretched. */
#define CBBR_CWND_GAIN		(2 * MPTCP_ONE)
#define CBBR_INITIAL_CWND	10U
/* Bursts outside the path: in the qdisc, the sender's NIC and the receiver's. */
#define CBBR_BURSTS_IN_HOSTS	3U
/* Makes a probe send more even where a quarter of the BDP rounds to nothing. */
#define CBBR_PROBE_PACKETS	2U

u32 cbbr_window_gain(const struct cbbr_model *model)
{
	if (model->mode == CBBR_PROBE_BW)
		return CBBR_CWND_GAIN;
	return model->mode == CBBR_PROBE_RTT ? MPTCP_ONE : CBBR_STARTUP_GAIN;
}

u32 cbbr_window_for(const struct cbbr_model *model, u32 gain, u32 mss)
{
	u64 bdp = mptcp_bytes_in(cbbr_model_bw(model), model->min_rtt_us);
	u32 packets = CBBR_INITIAL_CWND;

	if (model->min_rtt_us) {
		u64 bytes = (bdp * (gain >> 8)) >> (MPTCP_FRACTION_BITS - 8);

		packets = mptcp_saturate(mptcp_div(bytes + mss - 1, mss));
		packets = mptcp_min(packets, CBBR_MAX_WINDOW);
	}
	packets += CBBR_BURSTS_IN_HOSTS *
		   mptcp_burst_segments(cbbr_model_rate(model), mss);
	/* An odd packet would wait for the receiver's delayed ACK. */
	packets += packets % 2;
	if (model->mode == CBBR_PROBE_BW && model->phase == CBBR_PHASE_PROBE)
		packets += CBBR_PROBE_PACKETS;
	return packets;
}

void cbbr_window_remember(struct cbbr_model *model, u32 cwnd)
{
	bool already_cut = model->loss_state != CBBR_NO_LOSS ||
			   model->mode == CBBR_PROBE_RTT;

	model->good_cwnd = already_cut ? mptcp_max(model->good_cwnd, cwnd) : cwnd;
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

	if (ack->loss_state == CBBR_FAST_RECOVERY) {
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
	u32 target = cbbr_window_for(model, cbbr_window_gain(model), ack->mss);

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
