// SPDX-License-Identifier: GPL-2.0
#include "coupled.h"
#include "window.h"

/* Above this, the subflow's own probe reaches the link's rate: no ceiling. */
#define CBBR_NEARLY_WHOLE	(MPTCP_ONE * 31 / 32)
/* Samples in a running mean: a cycle of rounds, and TCP's choice for RTTs. */
#define CBBR_SMOOTHING		8
/* Leaves room for the trains, which come on top of the share. */
#define CBBR_CEILING_LESS_TRAINS (MPTCP_ONE * 63 / 64)
/* Trains leave in mid-cruise, clear of the samples that cover the probe. */
#define CBBR_TRAIN_PHASE	(CBBR_PHASE_CRUISE + 2)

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
	return mptcp_saturate((u64)cwnd * weight / CBBR_WEIGHT_ONE);
}

static bool cbbr_is_shadowed(const struct cbbr_coupled *coupled,
			     const struct cbbr_model *model)
{
	return !coupled->as_published && model->mode == CBBR_PROBE_BW &&
	       coupled->alpha < (s32)CBBR_NEARLY_WHOLE;
}

/* What was really delivered always stands; what was imagined has limits. */
static void cbbr_limit_sample(const struct cbbr_coupled *coupled,
			      const struct cbbr_model *model,
			      const struct cbbr_ack *ack, struct cbbr_ack *whole)
{
	u32 limit = mptcp_scale(cbbr_ceiling_rate(&coupled->ceiling),
				CBBR_CEILING_LESS_TRAINS);

	if (whole->rate <= ack->rate)
		return;

	whole->rate -= mptcp_scale(whole->rate, coupled->luck.discount);
	if (ack->sampled < CBBR_MIN_CWND) {
		/* Too few packets to scale up. */
		whole->app_limited = true;
		limit = 0;
	} else if (!cbbr_is_shadowed(coupled, model)) {
		limit = mptcp_max(limit, cbbr_model_bw(model));
	}
	whole->rate = mptcp_max(mptcp_min(whole->rate, limit), ack->rate);
}

/* A subflow that sends its whole flow's worth finds the ceiling by itself. */
static void cbbr_update_ceiling(struct cbbr_coupled *coupled,
				const struct cbbr_model *model,
				const struct cbbr_ack *ack)
{
	struct cbbr_ceiling *ceiling = &coupled->ceiling;

	cbbr_ceiling_on_ack(ceiling, ack, cbbr_model_bw(model), model->min_rtt_us);
	if (!cbbr_is_shadowed(coupled, model) &&
	    cbbr_model_bw(model) > cbbr_ceiling_rate(ceiling))
		cbbr_ceiling_set(ceiling, cbbr_model_bw(model));
}

static u32 cbbr_smooth(u32 mean, u32 sample)
{
	return ((u64)mean * (CBBR_SMOOTHING - 1) + sample) / CBBR_SMOOTHING;
}

static void cbbr_update_srtt(struct cbbr_coupled *coupled, struct cbbr_ack *ack)
{
	if (!coupled->srtt_us || coupled->as_published)
		coupled->srtt_us = ack->srtt_us;
	else if (ack->rtt_us && !ack->delayed)
		coupled->srtt_us = cbbr_smooth(coupled->srtt_us, ack->rtt_us);
	ack->srtt_us = coupled->srtt_us;
}

/*
 * The bandwidth is a peak. Under loss, or held by its window, a flow gets less,
 * and that is the rate to divide.
 */
static void cbbr_update_fair_rate(struct cbbr_coupled *coupled,
				  const struct cbbr_model *model,
				  const struct cbbr_ack *whole, u32 sample)
{
	u32 bw = cbbr_model_bw(model);

	if (coupled->as_published || model->mode < CBBR_PROBE_BW ||
	    !coupled->fair_rate)
		coupled->fair_rate = bw;
	else if (model->new_round && !whole->app_limited)
		coupled->fair_rate = cbbr_smooth(coupled->fair_rate, sample);
	coupled->fair_rate = mptcp_min(coupled->fair_rate, bw);
}

static void cbbr_update_luck(struct cbbr_coupled *coupled,
			     const struct cbbr_model *model,
			     const struct cbbr_ack *ack)
{
	cbbr_luck_count(&coupled->luck, ack);
	if (!cbbr_is_shadowed(coupled, model))
		coupled->luck.discount = 0;
	else if (model->new_round)
		cbbr_luck_assess(&coupled->luck, coupled->beta,
				 mptcp_packets_in(coupled->fair_rate, ack->srtt_us,
						  ack->mss));
}

bool cbbr_coupled_learn(struct cbbr_coupled *coupled, struct cbbr_model *model,
			struct cbbr_ack *ack, struct cbbr_ack *whole)
{
	bool was_leaving = coupled->ceiling.state == CBBR_TRAIN_LEAVING;
	u32 mode = model->mode, phase = model->phase;
	u32 sample;

	cbbr_update_srtt(coupled, ack);
	*whole = *ack;
	whole->cwnd = cbbr_coupled_whole_cwnd(coupled, ack->cwnd);
	cbbr_shadow_enlarge(&coupled->shadow, whole);
	sample = whole->rate;
	cbbr_limit_sample(coupled, model, ack, whole);
	if (cbbr_is_shadowed(coupled, model))
		whole->enlarged = mptcp_div(MPTCP_ONE + coupled->beta / 2, coupled->beta);
	whole->timed_phases = cbbr_is_shadowed(coupled, model) &&
			      cbbr_ceiling_reached(&coupled->ceiling,
						   cbbr_model_bw(model));

	cbbr_model_on_ack(model, whole);
	coupled->whole_cwnd = cbbr_window_on_ack(model, whole);
	cbbr_update_ceiling(coupled, model, ack);
	cbbr_update_fair_rate(coupled, model, whole, sample);
	cbbr_update_luck(coupled, model, ack);

	coupled->new_phase |= model->mode != mode || model->phase != phase ||
		(was_leaving && coupled->ceiling.state != CBBR_TRAIN_LEAVING);
	return coupled->new_phase || model->new_round;
}

/* The subflow's rate in @phase of PROBE_BW. */
static u32 cbbr_phase_rate(const struct cbbr_coupled *coupled,
			   const struct cbbr_model *model,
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

	if (cbbr_is_shadowed(coupled, model) && !ack->app_limited &&
	    !model->policer.detected && model->phase == CBBR_TRAIN_PHASE &&
	    cbbr_train_is_due(ceiling, ack, bw, model->min_rtt_us))
		cbbr_train_start(ceiling, ack, bw, model->min_rtt_us);

	if (!coupled->as_published && model->mode == CBBR_PROBE_BW)
		rate = ceiling->state == CBBR_TRAIN_LEAVING ? cbbr_train_rate(bw) :
		       cbbr_phase_rate(coupled, model, ack, model->phase);
	cbbr_shadow_reweigh(&coupled->shadow, ack->sent, whole_rate, rate);
}

/* The subflow may send while the shadow flow has room in its window. */
static u32 cbbr_real_cwnd(const struct cbbr_coupled *coupled,
			  const struct cbbr_ack *ack,
			  const struct cbbr_ack *whole)
{
	const struct cbbr_shadow *shadow = &coupled->shadow;
	u32 room = mptcp_excess(coupled->whole_cwnd, whole->in_flight);
	u32 surplus = mptcp_excess(whole->in_flight, coupled->whole_cwnd);
	u32 cwnd = mptcp_excess(ack->in_flight + cbbr_shadow_part(shadow, room),
				cbbr_shadow_part(shadow, surplus));

	return mptcp_max(cwnd, mptcp_min(coupled->whole_cwnd, CBBR_MIN_CWND));
}

struct cbbr_control cbbr_coupled_control(struct cbbr_coupled *coupled,
					 const struct cbbr_model *model,
					 const struct cbbr_ack *ack,
					 const struct cbbr_ack *whole)
{
	const struct cbbr_shadow *shadow = &coupled->shadow;
	u32 whole_rate = cbbr_model_rate(model);
	struct cbbr_control control;
	u32 train;

	if (coupled->new_phase)
		cbbr_begin_phase(coupled, model, ack);

	/* A window too small to scale down has to be kept by pacing. */
	if (cbbr_is_shadowed(coupled, model) &&
	    cbbr_shadow_part(shadow, coupled->whole_cwnd) < CBBR_MIN_CWND)
		whole_rate = mptcp_min(whole_rate,
				       mptcp_rate_of((u64)coupled->whole_cwnd * ack->mss,
						     ack->srtt_us));

	control.rate = cbbr_shadow_part(shadow, whole_rate);
	control.cwnd = cbbr_real_cwnd(coupled, ack, whole);
	if (model->mode == CBBR_PROBE_RTT)
		control.cwnd = coupled->whole_cwnd;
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
