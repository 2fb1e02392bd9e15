// SPDX-License-Identifier: GPL-2.0
#include "control.h"
#include "share.h"

/* Trains leave in mid-cruise, clear of the samples that cover the probe. */
#define CBBR_TRAIN_PHASE	(CBBR_PHASE_CRUISE + 2)
/*
 * A full packet in TCP's shortest timeout. A rate learnt from tiny packets would hold
 * the next full one back for minutes, and with it the ACK that could correct the rate.
 */
#define CBBR_LEAST_RATE		(5 * 1500 / MPTCP_RATE_UNIT)
/* A scheduler looks no more often than this. */
#define CBBR_MOST_STEADY_US	(4 * MPTCP_MS)

/*
 * The bias is judged as on the best path. By its own bandwidth, a subflow that fell
 * behind would be discounted more for it, and fall further.
 */
void cbbr_shadow_set_share(struct cbbr_shadow *shadow, const struct cbbr_ack *ack,
			   u32 beta, u32 total)
{
	shadow->beta = beta;
	cbbr_bias_assess(&shadow->bias, beta,
			 mptcp_packets_in(mptcp_max(total, shadow->fair_rate),
					  ack->srtt_us, ack->mss));
}

static bool cbbr_wants_train(const struct cbbr_shadow *shadow,
			     const struct cbbr_model *model, const struct cbbr_ack *ack)
{
	if (model->mode != CBBR_PROBE_BW || model->policer.detected || ack->app_limited)
		return false;
	if (cbbr_late_start_wants_train(&shadow->late_start))
		return model->phase >= CBBR_PHASE_CRUISE &&
		       shadow->bottleneck.train.state == CBBR_TRAIN_NONE;
	return cbbr_is_partial(shadow, model) && model->phase == CBBR_TRAIN_PHASE &&
	       cbbr_train_is_due(&shadow->bottleneck, model, ack);
}

static void cbbr_begin_phase(struct cbbr_shadow *shadow,
			     const struct cbbr_model *model,
			     const struct cbbr_ack *ack)
{
	struct cbbr_bottleneck *bottleneck = &shadow->bottleneck;
	u32 whole_rate = cbbr_model_rate(model);
	u32 bw = cbbr_model_bw(model);
	u32 beta = shadow->beta, rate;

	shadow->new_phase = false;
	if (beta < CBBR_NEARLY_WHOLE)
		beta = mptcp_excess(beta, cbbr_train_share(&bottleneck->train, model, ack));
	shadow->alpha = cbbr_cycle_alpha(beta);
	if (cbbr_wants_train(shadow, model, ack))
		cbbr_train_start(bottleneck, model, ack);

	if (model->mode != CBBR_PROBE_BW)
		rate = whole_rate;
	else if (bottleneck->train.state == CBBR_TRAIN_LEAVING)
		rate = cbbr_train_rate(bottleneck, cbbr_late_start_target(&shadow->late_start, bw));
	else
		rate = cbbr_cycle_rate(cbbr_model_phase(model), shadow->alpha, bw, ack->srtt_us,
				       ack->mss);
	cbbr_weights_reweigh(&shadow->weights, ack->sent, whole_rate, rate);
}

/* The subflow may send while the shadow flow has room in its window. */
static u32 cbbr_real_cwnd(const struct cbbr_shadow *shadow, const struct cbbr_ack *ack,
			  const struct cbbr_flight *flight)
{
	u32 weight = cbbr_weights_newest(&shadow->weights);
	u32 whole = shadow->whole_cwnd;
	u32 cwnd;

	if (whole >= flight->in_flight)
		cwnd = ack->in_flight + (whole - flight->in_flight + weight / 2) / weight;
	else
		cwnd = mptcp_excess(ack->in_flight,
				    (flight->in_flight - whole + weight / 2) / weight);
	return mptcp_max(cwnd, mptcp_min(whole / CBBR_PACKET, CBBR_MIN_CWND));
}

/* Only the end of the phase, a loss or a higher sample can change the rate or the window. */
static u32 cbbr_steady_us(const struct cbbr_shadow *shadow, const struct cbbr_model *model,
			  const struct cbbr_ack *ack, const struct cbbr_flight *flight)
{
	if (model->mode != CBBR_PROBE_BW || model->policer.watching ||
	    model->loss_state != CBBR_NO_LOSS ||
	    shadow->bottleneck.train.state != CBBR_TRAIN_NONE ||
	    shadow->whole_cwnd >= flight->cwnd + flight->acked ||
	    (model->phase == CBBR_PHASE_DRAIN && cbbr_is_contended(shadow, model)))
		return 0;
	return mptcp_min(mptcp_ahead(ack->now_us, model->phase_start_us + model->min_rtt_us),
			 CBBR_MOST_STEADY_US);
}

struct cbbr_control cbbr_shadow_control(struct cbbr_shadow *shadow, const struct cbbr_model *model,
					const struct cbbr_ack *ack,
					const struct cbbr_flight *flight)
{
	u32 whole_cwnd = shadow->whole_cwnd / CBBR_PACKET;
	u32 whole_rate = cbbr_model_rate(model);
	struct cbbr_control control;
	u32 train;

	if (shadow->new_phase)
		cbbr_begin_phase(shadow, model, ack);

	/* A window too small to scale down has to be kept by pacing. */
	if (shadow->whole_cwnd < CBBR_MIN_CWND * cbbr_weights_newest(&shadow->weights) &&
	    cbbr_is_partial(shadow, model))
		whole_rate = mptcp_min(whole_rate, mptcp_rate_of((u64)whole_cwnd * ack->mss,
								 ack->srtt_us));
	control.rate = mptcp_max(cbbr_weights_part(&shadow->weights, whole_rate), CBBR_LEAST_RATE);

	train = cbbr_train_remaining(&shadow->bottleneck.train, ack->sent);
	if (model->mode == CBBR_PROBE_RTT)
		control.cwnd = whole_cwnd;
	else if (train)
		control.cwnd = ack->in_flight + train;
	else
		control.cwnd = cbbr_real_cwnd(shadow, ack, flight);
	shadow->last_cwnd = control.cwnd;
	control.steady_us = cbbr_steady_us(shadow, model, ack, flight);
	return control;
}

/*
 * A full buffer drops the tail of a burst, so a flow with shorter bursts than
 * its neighbours loses less, and takes several times its share.
 */
u32 cbbr_shadow_burst(const struct cbbr_shadow *shadow, const struct cbbr_model *model, u32 mss)
{
	if (!cbbr_is_partial(shadow, model) || !cbbr_is_contended(shadow, model))
		return 0;
	return mptcp_min(mptcp_burst_segments(cbbr_model_rate(model), mss), shadow->last_cwnd / 2);
}
