// SPDX-License-Identifier: GPL-2.0
#include "../bbr/window.h"
#include "shadow.h"

/* Samples in a running mean: a cycle of rounds, and TCP's choice for RTTs. */
#define CBBR_SMOOTHING		8
/* Others have come if a queue stands while the shadow gets clearly less than before. */
#define CBBR_SQUEEZED		(MPTCP_ONE - CBBR_PROBE_STEP / 2)
/* Linux acknowledges every second packet, or waits this long, a timer tick included. */
#define CBBR_PACKETS_PER_ACK	2
#define CBBR_DELAYED_ACK_US	(50 * MPTCP_MS)

void cbbr_shadow_init(struct cbbr_shadow *shadow,
		      const struct cbbr_model *model, u32 sent, u32 delivered)
{
	*shadow = (struct cbbr_shadow) {
		.beta = MPTCP_ONE,
		.alpha = MPTCP_ONE,
	};
	cbbr_weights_init(&shadow->weights, sent, delivered);
	cbbr_bottleneck_set(&shadow->bottleneck, cbbr_model_bw(model));
}

u32 cbbr_shadow_cwnd(const struct cbbr_shadow *shadow, u32 cwnd)
{
	u32 weight = mptcp_max(cbbr_weights_newest(&shadow->weights), CBBR_WEIGHT_ONE);

	if (cwnd == shadow->last_cwnd)
		return shadow->whole_cwnd;
	return mptcp_min(mptcp_saturate((u64)cwnd * weight),
			 CBBR_MAX_WINDOW * CBBR_PACKET);
}

/* What was really delivered always stands; what was imagined has limits. */
static void cbbr_limit_sample(const struct cbbr_shadow *shadow,
			      const struct cbbr_model *model,
			      const struct cbbr_ack *ack, struct cbbr_ack *whole)
{
	u32 limit = cbbr_link_rate(shadow);

	/* A train's packets count as a fraction each, and must not replace an expired maximum. */
	whole->app_limited |= whole->rate < ack->rate;
	if (whole->rate <= ack->rate)
		return;

	if (cbbr_is_partial(shadow, model))
		whole->rate = cbbr_bias_correct(&shadow->bias, whole->rate);
	if (ack->sampled < CBBR_MIN_CWND) {
		/* Too few packets to scale up. */
		whole->app_limited = true;
		limit = 0;
	} else if (!cbbr_is_partial(shadow, model)) {
		limit = mptcp_max(limit, cbbr_model_bw(model));
	}
	whole->rate = mptcp_max(mptcp_min(whole->rate, limit), ack->rate);
}

static void cbbr_mind_late_start(struct cbbr_shadow *shadow, struct cbbr_model *model,
				 struct cbbr_ack *whole)
{
	cbbr_late_start_watch(&shadow->late_start, model, whole);
	if (cbbr_is_contended(shadow, model))
		whole->rate = mptcp_min(whole->rate,
					cbbr_late_start_limit(&shadow->late_start,
							      shadow->bottleneck.rate));
}

static void cbbr_make_up_for_late_start(struct cbbr_shadow *shadow, struct cbbr_model *model,
					u32 mss)
{
	u32 bw = cbbr_model_bw(model);
	u32 lifted;

	if (shadow->bottleneck.train.lost) {
		cbbr_late_start_retry(&shadow->late_start, model, mss);
		return;
	}
	lifted = cbbr_late_start_catch_up(&shadow->late_start, bw, &shadow->bottleneck.train);
	if (lifted > bw) {
		cbbr_bw_filter_add(&model->bw, lifted);
		shadow->fair_rate = mptcp_div((u64)shadow->fair_rate * lifted, bw);
	}
}

/*
 * A trickle takes seconds longer than a whole flow to follow its link. So it returns at once to
 * a rate that it has really delivered, as far as the train is sure of it. Beyond that it goes half
 * way, which leaves room for a newcomer, and only on a path known to be idle: jitter can hide that.
 */
static void cbbr_follow_link(struct cbbr_shadow *shadow, struct cbbr_model *model, u32 old_rate)
{
	u32 found = mptcp_min(shadow->bottleneck.train.rate, cbbr_link_rate(shadow));
	u32 rate = mptcp_min(mptcp_scale(found, MPTCP_ONE - CBBR_TRAIN_ERROR),
			     shadow->verification.rate);

	if (shadow->idle_rate)
		rate = mptcp_max(rate, found / 2);
	if (rate > old_rate) {
		cbbr_bw_filter_add(&model->bw, rate);
		shadow->fair_rate = rate;
	} else if (cbbr_is_partial(shadow, model)) {
		cbbr_bw_filter_cap(&model->bw, shadow->bottleneck.rate);
	}
}

static void cbbr_update_bottleneck(struct cbbr_shadow *shadow, struct cbbr_model *model,
				   const struct cbbr_ack *ack)
{
	struct cbbr_bottleneck *bottleneck = &shadow->bottleneck;
	u32 old_rate = bottleneck->rate;
	u8 state = bottleneck->train.state;

	if (state != CBBR_TRAIN_NONE) {
		cbbr_train_on_ack(bottleneck, model, ack, shadow->idle_rate);
		if (bottleneck->train.state == CBBR_TRAIN_NONE) {
			if (bottleneck->train.batches)
				cbbr_follow_link(shadow, model, old_rate);
			if (cbbr_late_start_wants_train(&shadow->late_start))
				cbbr_make_up_for_late_start(shadow, model, ack->mss);
		}
	}
	/* A subflow that sends its whole flow's worth finds the bottleneck rate by itself. */
	if (!cbbr_is_partial(shadow, model) && cbbr_model_bw(model) > bottleneck->rate)
		cbbr_bottleneck_set(bottleneck, cbbr_model_bw(model));
	if (state == CBBR_TRAIN_LEAVING && bottleneck->train.state != state)
		shadow->new_phase = true;
}

static u32 cbbr_smooth(u32 mean, u32 sample)
{
	return ((u64)mean * (CBBR_SMOOTHING - 1) + sample) / CBBR_SMOOTHING;
}

static void cbbr_update_srtt(struct cbbr_shadow *shadow, struct cbbr_ack *ack)
{
	if (!shadow->srtt_us)
		shadow->srtt_us = ack->srtt_us;
	else if (ack->rtt_us && !ack->delayed)
		shadow->srtt_us = cbbr_smooth(shadow->srtt_us, ack->rtt_us);
	ack->srtt_us = shadow->srtt_us;
}

/*
 * The bandwidth is a peak. Under loss, or held by its window, a flow gets less,
 * and that is the rate to divide.
 */
static void cbbr_update_fair_rate(struct cbbr_shadow *shadow, const struct cbbr_model *model,
				  u32 sample)
{
	u32 bw = cbbr_model_bw(model);

	/* More than a probe sends is an error of the weights. */
	sample = mptcp_min(sample, mptcp_scale(bw, cbbr_phase_gain(CBBR_PHASE_PROBE)));
	if (model->mode < CBBR_PROBE_BW || !shadow->fair_rate)
		shadow->fair_rate = bw;
	else if (model->new_round)
		shadow->fair_rate = cbbr_smooth(shadow->fair_rate, sample);
	shadow->fair_rate = mptcp_min(shadow->fair_rate, bw);
}

/* A queue that is longer than BBR's window shows at once that the link has slowed. */
u32 cbbr_shadow_rate(const struct cbbr_shadow *shadow, const struct cbbr_model *model)
{
	u32 window_us = 2 * model->min_rtt_us + CBBR_AGGREGATION_MAX_US;

	if (shadow->srtt_us <= window_us || !model->pipe_filled)
		return shadow->fair_rate;
	return mptcp_min(shadow->fair_rate,
			 mptcp_div((u64)cbbr_model_bw(model) * window_us, shadow->srtt_us));
}

/*
 * Imagined packets take no room from flows that arrive on an idle path, and so
 * are not pushed back by them. They make way at once, as far as for one flow.
 */
static void cbbr_make_way(struct cbbr_shadow *shadow, struct cbbr_model *model)
{
	const struct cbbr_train *train = &shadow->bottleneck.train;

	if (!cbbr_model_sees_queue(model, shadow->srtt_us)) {
		/* What it loses without a queue, as after a timeout, others have not taken. */
		if (shadow->idle_rate || (train->batches && !cbbr_is_contended(shadow, model)))
			shadow->idle_rate = shadow->fair_rate;
	} else if (shadow->fair_rate < mptcp_scale(shadow->idle_rate, CBBR_SQUEEZED)) {
		cbbr_bw_filter_cap(&model->bw, cbbr_link_rate(shadow) / 2);
		shadow->idle_rate = 0;
	}
}

/*
 * A probe ends when it has built a queue, which imagined packets cannot do on an idle path.
 * By now the whole flow's surplus alone would have made up the flight that it waits for.
 */
static bool cbbr_probe_is_spent(const struct cbbr_model *model, const struct cbbr_ack *ack)
{
	return model->phase == CBBR_PHASE_PROBE &&
	       mptcp_packets_in(mptcp_scale(cbbr_model_bw(model), CBBR_PROBE_STEP),
				ack->now_us - model->phase_start_us, ack->mss) >=
	       cbbr_model_inflight(model, cbbr_phase_gain(CBBR_PHASE_PROBE), ack->mss);
}

/* The ACK as the whole flow would have seen it. Returns a sample for the fair rate. */
static u32 cbbr_imagine_ack(struct cbbr_shadow *shadow, struct cbbr_model *model,
			    const struct cbbr_ack *ack, struct cbbr_ack *whole,
			    struct cbbr_flight *flight)
{
	u32 sample;

	*whole = *ack;
	flight->cwnd = cbbr_shadow_cwnd(shadow, ack->cwnd);
	whole->cwnd = (flight->cwnd + CBBR_PACKET / 2) / CBBR_PACKET;
	/* Pings measure nothing, and it would stay at their rate for good. */
	whole->end_startup = (ack->end_startup || shadow->end_startup) && !ack->small_packets;
	/* To halt for one random loss would cost a short transfer up to a round. */
	whole->stray_loss = model->mode == CBBR_STARTUP && ack->lost == 1 &&
			    !cbbr_model_sees_queue(model, ack->rtt_us);
	cbbr_weights_enlarge(&shadow->weights, whole, flight);
	sample = whole->rate;
	cbbr_limit_sample(shadow, model, ack, whole);
	whole->paused = shadow->redundant && whole->app_limited;
	if (shadow->late_start.rtt_us)
		cbbr_mind_late_start(shadow, model, whole);
	if (cbbr_is_partial(shadow, model)) {
		whole->imagined = MPTCP_ONE - shadow->beta;
		whole->timed_phases = !cbbr_is_contended(shadow, model) ||
				      cbbr_probe_is_spent(model, ack);
	}
	/* Short of data, it proves only that the path can do as much as it really delivered. */
	if (whole->app_limited)
		return mptcp_max(shadow->fair_rate, mptcp_min(whole->rate, ack->rate));
	return sample;
}

/*
 * A scheduler takes a long RTT for a full buffer, and keeps data from it. But what a lone
 * packet meets is no queue of ours: it is what PROBE_RTT would find, seconds later.
 */
static bool cbbr_path_has_lengthened(const struct cbbr_model *model, const struct cbbr_ack *ack)
{
	return ack->has_rate && ack->sampled <= CBBR_PACKETS_PER_ACK &&
	       ack->loss_state == CBBR_NO_LOSS && model->loss_state == CBBR_NO_LOSS &&
	       ack->rtt_us > 2 * model->min_rtt_us + CBBR_DELAYED_ACK_US;
}

/*
 * A scheduler keeps data from a link that has slowed. The samples are true all the
 * same, and without them the old bandwidth would never expire.
 */
static bool cbbr_is_link_limited(const struct cbbr_shadow *shadow,
				 const struct cbbr_model *model, const struct cbbr_ack *ack)
{
	return !shadow->redundant && model->mode == CBBR_PROBE_BW &&
	       ack->sampled > CBBR_PACKETS_PER_ACK && ack->rtt_us / 2 > model->min_rtt_us;
}

/*
 * If the path has only grown longer, those samples showed the scheduler's limit, and are undone.
 * By half, as the delay may be the queue of a newcomer, who is owed the rest.
 */
static void cbbr_explain_long_rtt(struct cbbr_shadow *shadow, struct cbbr_model *model,
				  struct cbbr_ack *ack)
{
	if (cbbr_path_has_lengthened(model, ack)) {
		model->min_rtt_us = ack->rtt_us;
		if (shadow->undo_rate) {
			shadow->fair_rate = mptcp_max(shadow->fair_rate, shadow->undo_rate / 2);
			cbbr_bw_filter_add(&model->bw, shadow->fair_rate);
		}
	} else if (cbbr_is_link_limited(shadow, model, ack)) {
		ack->app_limited = false;
		shadow->undo_rate = shadow->undo_rate ?: shadow->fair_rate;
	}
}

bool cbbr_shadow_on_ack(struct cbbr_shadow *shadow, struct cbbr_model *model,
			struct cbbr_ack *ack, struct cbbr_flight *flight)
{
	u32 mode = model->mode, phase = model->phase;
	struct cbbr_ack whole;
	u32 sample;

	if (ack->app_blocked)
		cbbr_explain_long_rtt(shadow, model, ack);
	if (ack->rtt_us && ack->rtt_us / 2 <= model->min_rtt_us)
		shadow->undo_rate = 0;
	/* Pings, or a call's moment of backlog, can fill a window and still not load the link. */
	ack->app_limited |= ack->small_packets || ack->thin;
	if (unlikely(model->loss_state == CBBR_TIMEOUT_RECOVERY))
		cbbr_verification_on_timeout(&shadow->verification);
	cbbr_update_srtt(shadow, ack);
	sample = cbbr_imagine_ack(shadow, model, ack, &whole, flight);
	cbbr_model_on_ack(model, &whole);
	shadow->whole_cwnd = cbbr_window_on_flight(model, &whole, flight);
	cbbr_update_bottleneck(shadow, model, ack);
	if (model->new_round && cbbr_is_partial(shadow, model))
		cbbr_make_way(shadow, model);
	if (model->new_round)
		cbbr_verification_on_round(&shadow->verification, model, ack,
					   shadow->bottleneck.rate, cbbr_is_partial(shadow, model));
	cbbr_update_fair_rate(shadow, model, sample);
	cbbr_bias_count(&shadow->bias, ack);

	if (model->mode != mode || model->phase != phase)
		shadow->new_phase = true;
	return shadow->new_phase || model->new_round;
}
