// SPDX-License-Identifier: GPL-2.0
#include "coupled.h"
#include "window.h"

/* Trains leave in mid-cruise, clear of the samples that cover the probe. */
#define CBBR_TRAIN_PHASE	(CBBR_PHASE_CRUISE + 2)
/*
 * A full packet in TCP's shortest timeout. A rate learnt from tiny packets would hold
 * the next full one back for minutes, and with it the ACK that could correct the rate.
 */
#define CBBR_LEAST_RATE		(5 * 1500 / MPTCP_RATE_UNIT)

void cbbr_coupled_init(struct cbbr_coupled *coupled,
		       const struct cbbr_model *model, u32 sent, u32 delivered)
{
	*coupled = (struct cbbr_coupled) {
		.beta = MPTCP_ONE,
		.alpha = MPTCP_ONE,
	};
	cbbr_shadow_init(&coupled->shadow, sent, delivered);
	cbbr_ceiling_set(&coupled->ceiling, cbbr_model_bw(model));
}

u32 cbbr_coupled_whole_cwnd(const struct cbbr_coupled *coupled, u32 cwnd)
{
	u32 weight = mptcp_max(cbbr_shadow_weight(&coupled->shadow),
			       CBBR_WEIGHT_ONE);

	if (cwnd == coupled->last_cwnd)
		return coupled->whole_cwnd;
	return mptcp_min(mptcp_saturate((u64)cwnd * weight),
			 CBBR_MAX_WINDOW * CBBR_PACKET);
}

/*
 * Luck is judged as on the best path. By its own bandwidth, a subflow that fell
 * behind would be discounted more for it, and fall further.
 */
void cbbr_coupled_share(struct cbbr_coupled *coupled, const struct cbbr_ack *ack,
			u32 beta, u32 total)
{
	coupled->beta = beta;
	cbbr_luck_assess(&coupled->luck, beta,
			 mptcp_packets_in(mptcp_max(total, coupled->fair_rate),
					  ack->srtt_us, ack->mss));
}

u32 cbbr_phase_rate(const struct cbbr_coupled *coupled, const struct cbbr_model *model,
		    const struct cbbr_ack *ack, unsigned int phase)
{
	u32 bw = cbbr_model_bw(model);

	if (model->policer.detected)
		phase = CBBR_PHASE_CRUISE;
	if (coupled->as_published)
		return cbbr_published_rate(phase, coupled->alpha, bw,
					   ack->srtt_us, ack->mss);
	return cbbr_corrected_rate(phase, coupled->alpha, bw, ack->srtt_us,
				   ack->mss);
}

static bool cbbr_wants_train(const struct cbbr_coupled *coupled,
			     const struct cbbr_model *model, const struct cbbr_ack *ack)
{
	if (model->mode != CBBR_PROBE_BW || model->policer.detected || ack->app_limited)
		return false;
	if (cbbr_latecomer_wants_train(&coupled->latecomer))
		return model->phase >= CBBR_PHASE_CRUISE &&
		       coupled->ceiling.state == CBBR_TRAIN_NONE;
	return cbbr_is_shadowed(coupled, model) && model->phase == CBBR_TRAIN_PHASE &&
	       cbbr_train_is_due(&coupled->ceiling, ack, cbbr_model_bw(model),
				 model->min_rtt_us);
}

static void cbbr_begin_phase(struct cbbr_coupled *coupled,
			     const struct cbbr_model *model,
			     const struct cbbr_ack *ack)
{
	struct cbbr_ceiling *ceiling = &coupled->ceiling;
	u32 whole_rate = cbbr_model_rate(model);
	u32 bw = cbbr_model_bw(model);
	u32 rate = whole_rate;

	coupled->new_phase = false;
	coupled->alpha = coupled->as_published ?
			 cbbr_published_alpha(coupled->beta) :
			 cbbr_corrected_alpha(coupled->beta);

	if (coupled->as_published)
		coupled->latecomer = (struct cbbr_latecomer) { .rtt_us = 0 };
	if (cbbr_wants_train(coupled, model, ack))
		cbbr_train_start(ceiling, ack, bw, model->min_rtt_us);

	if (!coupled->as_published && model->mode == CBBR_PROBE_BW)
		rate = ceiling->state == CBBR_TRAIN_LEAVING ?
		       cbbr_train_rate(cbbr_latecomer_hope(&coupled->latecomer, bw)) :
		       cbbr_phase_rate(coupled, model, ack, model->phase);
	cbbr_shadow_reweigh(&coupled->shadow, ack->sent, whole_rate, rate);
}

/* The subflow may send while the shadow flow has room in its window. */
static u32 cbbr_real_cwnd(const struct cbbr_coupled *coupled, const struct cbbr_ack *ack,
			  const struct cbbr_flight *flight)
{
	u32 weight = cbbr_shadow_weight(&coupled->shadow);
	u32 whole = coupled->whole_cwnd;
	u32 cwnd;

	if (whole >= flight->in_flight)
		cwnd = ack->in_flight + (whole - flight->in_flight + weight / 2) / weight;
	else
		cwnd = mptcp_excess(ack->in_flight,
				    (flight->in_flight - whole + weight / 2) / weight);
	return mptcp_max(cwnd, mptcp_min(whole / CBBR_PACKET, CBBR_MIN_CWND));
}

struct cbbr_control cbbr_coupled_control(struct cbbr_coupled *coupled,
					 const struct cbbr_model *model,
					 const struct cbbr_ack *ack,
					 const struct cbbr_flight *flight)
{
	const struct cbbr_shadow *shadow = &coupled->shadow;
	u32 whole_cwnd = coupled->whole_cwnd / CBBR_PACKET;
	u32 whole_rate = cbbr_model_rate(model);
	struct cbbr_control control;
	u32 train;

	if (coupled->new_phase)
		cbbr_begin_phase(coupled, model, ack);

	/* A window too small to scale down has to be kept by pacing. */
	if (coupled->whole_cwnd < CBBR_MIN_CWND * cbbr_shadow_weight(shadow) &&
	    cbbr_is_shadowed(coupled, model))
		whole_rate = mptcp_min(whole_rate, mptcp_rate_of((u64)whole_cwnd * ack->mss,
								 ack->srtt_us));

	control.rate = cbbr_shadow_part(shadow, whole_rate);
	if (!coupled->as_published)
		control.rate = mptcp_max(control.rate, CBBR_LEAST_RATE);
	control.cwnd = model->mode == CBBR_PROBE_RTT ?
		       whole_cwnd : cbbr_real_cwnd(coupled, ack, flight);
	if (model->mode == CBBR_PROBE_BW) {
		train = cbbr_train_remaining(&coupled->ceiling, ack->sent);
		if (train)
			control.cwnd = ack->in_flight + train;
		else if (coupled->as_published)
			control.rate = cbbr_phase_rate(coupled, model, ack,
						       model->phase);
	}
	coupled->last_cwnd = control.cwnd;
	return control;
}
