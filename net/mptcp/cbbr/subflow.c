// SPDX-License-Identifier: GPL-2.0
/*
 * The folders below know nothing of each other, and this file passes the values on:
 *
 *   ACK -> sbd/ -> shadow/ -> bbr/ -> shared block -> coupling/ -> shadow/ -> rate, window
 *
 * As published, the two steps through shadow/ are left out.
 */
#include <linux/module.h>

#include "bbr/window.h"
#include "coupling/coupling.h"
#include "forecast.h"
#include "shadow/control.h"
#include "shadow/share.h"
#include "siblings.h"
#include "subflow.h"

/* Within a phase the estimates move too slowly to publish them for each ACK. */
#define CBBR_NEWS_PER_RTT	8
/* On a busy link, this much loss tells of a full buffer, not of a bad radio. */
#define CBBR_CROWDED_LOSS	(MPTCP_ONE / 24)

bool cbbr_as_published __read_mostly;
module_param_named(as_published, cbbr_as_published, bool, 0644);
MODULE_PARM_DESC(as_published, "Run the paper's Algorithm 1 as printed, without corrections");

static void cbbr_detect_sharing(struct cbbr_subflow *subflow, const struct cbbr_model *model,
				const struct cbbr_ack *ack)
{
	const struct cbbr_shadow *shadow = &subflow->shadow;

	/* A train's packets wait for each other, which no sibling's packets do. */
	if (cbbr_train_is_arriving(&shadow->bottleneck.train, ack) ||
	    !cbbr_sbd_log(subflow->sbd, ack, shadow->bottleneck.rate,
			  model->min_rtt_us))
		return;
	WRITE_ONCE(subflow->sbd->log.contended, subflow->estimate.contended);
	WRITE_ONCE(subflow->sbd->log.crowded, subflow->estimate.contended &&
		   cbbr_bias_loss(&shadow->bias) > CBBR_CROWDED_LOSS);
	cbbr_find_group(subflow);
}

static void cbbr_publish_path(struct cbbr_subflow *subflow, const struct cbbr_model *model,
			      const struct cbbr_ack *ack, u32 bw)
{
	struct mptcp_cbbr_estimate *estimate = &subflow->estimate;

	WRITE_ONCE(estimate->contended, cbbr_is_contended(&subflow->shadow, model));
	WRITE_ONCE(estimate->coupled, !subflow->group);
	WRITE_ONCE(estimate->bw, bw);
	WRITE_ONCE(estimate->min_rtt_us, model->min_rtt_us);
	WRITE_ONCE(estimate->srtt_us, ack->srtt_us);
	WRITE_ONCE(estimate->stamp_us, ack->now_us);
	WRITE_ONCE(estimate->in_startup, !model->pipe_filled);
	WRITE_ONCE(subflow->mode, (u8)model->mode);
}

static void cbbr_publish_forecast(struct cbbr_subflow *subflow, s32 alpha,
				  struct mptcp_cbbr_forecast from)
{
	struct mptcp_cbbr_forecast *to = &subflow->estimate.forecast;

	WRITE_ONCE(to->rate, from.rate);
	WRITE_ONCE(to->change_seq, from.change_seq);
	WRITE_ONCE(to->next_rate, from.next_rate);
	WRITE_ONCE(to->mean_rate, from.mean_rate);
	WRITE_ONCE(to->burst, from.burst);
	WRITE_ONCE(to->pause_us, from.pause_us);
	WRITE_ONCE(subflow->alpha, alpha);
}

/* Plain BBR, whose cruising gain is alpha. */
static struct cbbr_control cbbr_published_on_ack(struct cbbr_subflow *subflow,
						 struct cbbr_model *model,
						 const struct cbbr_ack *ack)
{
	struct cbbr_control control = cbbr_bbr_on_ack(model, ack);
	u32 bw = cbbr_model_bw(model);
	struct cbbr_plan plan = {};
	s32 alpha;

	cbbr_bottleneck_set(&subflow->shadow.bottleneck, bw);
	cbbr_publish_path(subflow, model, ack, bw);
	plan.beta = cbbr_published_beta(subflow);
	alpha = cbbr_alpha(plan.beta);
	if (model->mode == CBBR_PROBE_BW)
		control.rate = cbbr_coupled_rate(cbbr_model_phase(model), alpha, bw, ack->srtt_us,
						 ack->mss);
	plan.next_rate = cbbr_coupled_rate(cbbr_model_next_phase(model), alpha, bw, ack->srtt_us,
					   ack->mss);

	WRITE_ONCE(subflow->shadow.beta, plan.beta);
	WRITE_ONCE(subflow->estimate.share, mptcp_scale(bw, plan.beta));
	cbbr_publish_forecast(subflow, alpha, cbbr_forecast(model, ack, control, &plan));
	return control;
}

static void cbbr_update_share(struct cbbr_subflow *subflow, const struct cbbr_ack *ack)
{
	struct mptcp_cbbr_estimate *estimate = &subflow->estimate;
	struct cbbr_shadow *shadow = &subflow->shadow;
	struct cbbr_share share;

	shadow->redundant = !ack->thin && READ_ONCE(estimate->role) == MPTCP_ROLE_REDUNDANT;
	share = cbbr_find_share(subflow, ack->now_us);
	/*
	 * Duplicates come no faster than the connection's new data. On a better
	 * path than the others, a redundant subflow would never fill its pipe,
	 * and go on copying everything.
	 */
	shadow->end_startup = shadow->redundant && share.bulk;
	if (shadow->redundant || share.yields)
		cbbr_verification_stop(&shadow->verification, ack->now_us);
	else if (shadow->verification.wanted)
		cbbr_verification_start(&shadow->verification, ack->now_us);
	cbbr_shadow_set_share(shadow, ack, shadow->verification.running ? MPTCP_ONE : share.beta,
			      share.total);
	WRITE_ONCE(estimate->share, mptcp_scale(estimate->bw, share.active_beta));
}

static void cbbr_update_forecast(struct cbbr_subflow *subflow, const struct cbbr_model *model,
				 const struct cbbr_ack *ack, struct cbbr_control control)
{
	const struct cbbr_shadow *shadow = &subflow->shadow;
	struct cbbr_plan plan = {
		.train = cbbr_train_remaining(&shadow->bottleneck.train, ack->sent),
		.beta = shadow->beta,
		.burst = cbbr_shadow_burst(shadow, model, ack->mss),
	};

	plan.next_rate = cbbr_cycle_rate(plan.train ? model->phase : cbbr_model_next_phase(model),
					 shadow->alpha, cbbr_model_bw(model), ack->srtt_us,
					 ack->mss);
	cbbr_publish_forecast(subflow, shadow->alpha, cbbr_forecast(model, ack, control, &plan));
}

struct cbbr_control cbbr_subflow_on_ack(struct cbbr_subflow *subflow, struct cbbr_model *model,
					struct cbbr_ack *ack)
{
	struct cbbr_shadow *shadow = &subflow->shadow;
	u32 bw = cbbr_model_bw(model);
	struct cbbr_control control;
	struct cbbr_flight flight;
	bool share_is_due, has_news;

	ack->thin = READ_ONCE(subflow->estimate.standing_by);
	/*
	 * The connection's windows starve a subflow where TCP would count its
	 * samples. It must not outstay its neighbours' STARTUP for that.
	 */
	ack->end_startup = ack->app_blocked && cbbr_model_sees_queue(model, ack->srtt_us);
	if (subflow->group) {
		ack->vary_cycle = true;
		cbbr_detect_sharing(subflow, model, ack);
	}

	if (unlikely(subflow->as_published != READ_ONCE(cbbr_as_published))) {
		subflow->as_published = !subflow->as_published;
		cbbr_shadow_init(shadow, model, ack->sent, ack->delivered);
		shadow->new_phase = true;
	}
	if (subflow->as_published)
		return cbbr_published_on_ack(subflow, model, ack);

	share_is_due = cbbr_shadow_on_ack(shadow, model, ack, &flight) ||
		       (!model->pipe_filled && bw != cbbr_model_bw(model));
	has_news = share_is_due ||
		   ack->now_us - subflow->estimate.stamp_us >= ack->srtt_us / CBBR_NEWS_PER_RTT;
	if (has_news)
		cbbr_publish_path(subflow, model, ack, cbbr_shadow_rate(shadow, model));
	/* In STARTUP a sibling on a shorter path doubles within our round. */
	if (share_is_due || (has_news && !model->pipe_filled))
		cbbr_update_share(subflow, ack);
	control = cbbr_shadow_control(shadow, model, ack, &flight);
	if (has_news)
		cbbr_update_forecast(subflow, model, ack, control);
	return control;
}

void cbbr_subflow_on_restart(struct cbbr_subflow *subflow, u32 now_us)
{
	/* Its window and rate follow from its share, at the next ACK. */
	subflow->shadow.new_phase = true;
	/* A sibling's losses can close the receive window, which says nothing of this link. */
	cbbr_verification_stop(&subflow->shadow.verification, now_us);
}
