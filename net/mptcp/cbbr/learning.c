// SPDX-License-Identifier: GPL-2.0
#include "learning.h"
#include "window.h"

/* Samples in a running mean: a cycle of rounds, and TCP's choice for RTTs. */
#define CBBR_SMOOTHING		8
/* Leaves room for the trains, which come on top of the share. */
#define CBBR_CEILING_LESS_TRAINS (MPTCP_ONE * 63 / 64)
/* Others have come if a queue stands while the shadow gets so little of the link. */
#define CBBR_SQUEEZED		(MPTCP_ONE * 3 / 4)
/* Linux acknowledges every second packet, or waits this long, a timer tick included. */
#define CBBR_PACKETS_PER_ACK	2
#define CBBR_DELAYED_ACK_US	(50 * MPTCP_MS)

/* What was really delivered always stands; what was imagined has limits. */
static void cbbr_limit_sample(const struct cbbr_coupled *coupled,
			      const struct cbbr_model *model,
			      const struct cbbr_ack *ack, struct cbbr_ack *whole)
{
	u32 limit = mptcp_scale(cbbr_ceiling_rate(&coupled->ceiling),
				CBBR_CEILING_LESS_TRAINS);

	if (whole->rate <= ack->rate)
		return;

	if (cbbr_is_shadowed(coupled, model))
		whole->rate = cbbr_luck_correct(&coupled->luck, whole->rate);
	if (ack->sampled < CBBR_MIN_CWND) {
		/* Too few packets to scale up. */
		whole->app_limited = true;
		limit = 0;
	} else if (!cbbr_is_shadowed(coupled, model)) {
		limit = mptcp_max(limit, cbbr_model_bw(model));
	}
	whole->rate = mptcp_max(mptcp_min(whole->rate, limit), ack->rate);
}

static void cbbr_mind_lateness(struct cbbr_coupled *coupled, struct cbbr_model *model,
			       struct cbbr_ack *whole)
{
	u32 link_rate = cbbr_ceiling_rate(&coupled->ceiling);

	cbbr_latecomer_watch(&coupled->latecomer, model, whole);
	if (cbbr_is_contended(coupled, model))
		whole->rate = mptcp_min(whole->rate,
					cbbr_latecomer_limit(&coupled->latecomer, link_rate));
}

static void cbbr_after_train(struct cbbr_coupled *coupled, struct cbbr_model *model)
{
	const struct cbbr_ceiling *ceiling = &coupled->ceiling;
	u32 bw = cbbr_model_bw(model);
	u32 lifted;

	/* A trickle would take many seconds to notice that its link has slowed. */
	if (ceiling->queued && cbbr_is_shadowed(coupled, model))
		cbbr_bw_filter_cap(&model->bw, cbbr_ceiling_rate(ceiling));

	if (!cbbr_latecomer_wants_train(&coupled->latecomer))
		return;
	lifted = cbbr_latecomer_catch_up(&coupled->latecomer, bw, ceiling);
	if (lifted > bw) {
		cbbr_bw_filter_add(&model->bw, lifted);
		coupled->fair_rate = mptcp_div((u64)coupled->fair_rate * lifted, bw);
	}
}

static void cbbr_update_ceiling(struct cbbr_coupled *coupled, struct cbbr_model *model,
				const struct cbbr_ack *ack)
{
	struct cbbr_ceiling *ceiling = &coupled->ceiling;
	u8 state = ceiling->state;

	if (state != CBBR_TRAIN_NONE) {
		cbbr_ceiling_on_ack(ceiling, ack, cbbr_model_bw(model), model->min_rtt_us);
		if (ceiling->state == CBBR_TRAIN_NONE)
			cbbr_after_train(coupled, model);
	}
	/* A subflow that sends its whole flow's worth finds the ceiling by itself. */
	if (!cbbr_is_shadowed(coupled, model) &&
	    cbbr_model_bw(model) > cbbr_ceiling_rate(ceiling))
		cbbr_ceiling_set(ceiling, cbbr_model_bw(model));
	if (state == CBBR_TRAIN_LEAVING && ceiling->state != state)
		coupled->new_phase = true;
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

	/* More than a probe sends is an error of the weights. */
	sample = mptcp_min(sample, mptcp_scale(bw, cbbr_phase_gain(CBBR_PHASE_PROBE)));
	if (coupled->as_published || model->mode < CBBR_PROBE_BW ||
	    !coupled->fair_rate)
		coupled->fair_rate = bw;
	else if (model->new_round && !whole->app_limited)
		coupled->fair_rate = cbbr_smooth(coupled->fair_rate, sample);
	coupled->fair_rate = mptcp_min(coupled->fair_rate, bw);
}

/* A queue that is longer than BBR's window shows at once that the link has slowed. */
u32 cbbr_present_rate(const struct cbbr_coupled *coupled, const struct cbbr_model *model)
{
	u32 window_us = 2 * model->min_rtt_us + CBBR_AGGREGATION_MAX_US;

	if (coupled->as_published || coupled->srtt_us <= window_us || !model->pipe_filled)
		return coupled->fair_rate;
	return mptcp_min(coupled->fair_rate,
			 mptcp_div((u64)cbbr_model_bw(model) * window_us, coupled->srtt_us));
}

static bool cbbr_meets_queue(const struct cbbr_coupled *coupled,
			     const struct cbbr_model *model)
{
	return coupled->srtt_us > mptcp_scale(model->min_rtt_us, CBBR_QUEUE_FACTOR);
}

/*
 * Imagined packets take no room from flows that arrive on an idle path, and so
 * are not pushed back by them. They make way at once, as far as for one flow.
 */
static void cbbr_make_way(struct cbbr_coupled *coupled, struct cbbr_model *model)
{
	u32 link_rate = cbbr_ceiling_rate(&coupled->ceiling);

	if (!cbbr_meets_queue(coupled, model)) {
		if (coupled->ceiling.queued && !cbbr_is_contended(coupled, model))
			coupled->was_alone = true;
	} else if (coupled->was_alone &&
		   coupled->fair_rate < mptcp_scale(link_rate, CBBR_SQUEEZED)) {
		coupled->was_alone = false;
		cbbr_bw_filter_cap(&model->bw, link_rate / 2);
	}
}

/* The ACK as the whole flow would have seen it. Returns its rate without limits. */
static u32 cbbr_imagine_ack(struct cbbr_coupled *coupled, struct cbbr_model *model,
			    const struct cbbr_ack *ack, struct cbbr_ack *whole,
			    struct cbbr_flight *flight)
{
	u32 sample;

	*whole = *ack;
	flight->cwnd = cbbr_coupled_whole_cwnd(coupled, ack->cwnd);
	whole->cwnd = (flight->cwnd + CBBR_PACKET / 2) / CBBR_PACKET;
	/*
	 * The connection's windows starve a subflow where TCP would count its
	 * samples. It must not outstay its neighbours' STARTUP for that.
	 */
	whole->end_startup = coupled->end_startup ||
			     (ack->app_blocked && cbbr_meets_queue(coupled, model));
	cbbr_shadow_enlarge(&coupled->shadow, whole, flight);
	sample = whole->rate;
	cbbr_limit_sample(coupled, model, ack, whole);
	whole->between_probes = coupled->redundant && whole->app_limited;
	if (coupled->latecomer.rtt_us)
		cbbr_mind_lateness(coupled, model, whole);
	if (cbbr_is_shadowed(coupled, model)) {
		whole->imagined = MPTCP_ONE - coupled->beta;
		whole->timed_phases = !cbbr_is_contended(coupled, model);
	}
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
static bool cbbr_is_link_limited(const struct cbbr_coupled *coupled,
				 const struct cbbr_model *model, const struct cbbr_ack *ack)
{
	return !coupled->redundant && model->mode == CBBR_PROBE_BW &&
	       ack->sampled > CBBR_PACKETS_PER_ACK && ack->rtt_us / 2 > model->min_rtt_us;
}

bool cbbr_coupled_learn(struct cbbr_coupled *coupled, struct cbbr_model *model,
			struct cbbr_ack *ack, struct cbbr_flight *flight)
{
	u32 mode = model->mode, phase = model->phase;
	struct cbbr_ack whole;
	u32 sample;

	if (ack->app_blocked && !coupled->as_published) {
		if (cbbr_path_has_lengthened(model, ack))
			model->min_rtt_us = ack->rtt_us;
		else if (cbbr_is_link_limited(coupled, model, ack))
			ack->app_limited = false;
	}
	cbbr_update_srtt(coupled, ack);
	sample = cbbr_imagine_ack(coupled, model, ack, &whole, flight);
	cbbr_model_on_ack(model, &whole);
	coupled->whole_cwnd = cbbr_window_on_flight(model, &whole, flight);
	cbbr_update_ceiling(coupled, model, ack);
	if (model->new_round && cbbr_is_shadowed(coupled, model))
		cbbr_make_way(coupled, model);
	cbbr_update_fair_rate(coupled, model, &whole, sample);
	cbbr_luck_count(&coupled->luck, ack);

	if (model->mode != mode || model->phase != phase)
		coupled->new_phase = true;
	return coupled->new_phase || model->new_round;
}
