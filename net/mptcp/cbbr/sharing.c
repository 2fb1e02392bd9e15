// SPDX-License-Identifier: GPL-2.0
#include <linux/module.h>
#include <linux/rculist.h>

#include "census.h"
#include "forecast.h"
#include "groups.h"
#include "learning.h"
#include "sharing.h"

/* A subflow without an ACK for two RTTs and this long is not using its share. */
#define CBBR_IDLE_US	(100 * MPTCP_MS)
/* Within a phase the estimates move too slowly to publish them for each ACK. */
#define CBBR_NEWS_PER_RTT	8

static bool as_published __read_mostly;
module_param(as_published, bool, 0644);
MODULE_PARM_DESC(as_published, "Run the paper's Algorithm 1 as printed, without corrections");

static bool cbbr_is_sending(const struct mptcp_cbbr_estimate *estimate,
			    u32 now_us)
{
	/* Another CPU's stamp may be a little ahead of our clock. */
	s32 quiet_us = now_us - READ_ONCE(estimate->stamp_us);

	return READ_ONCE(estimate->role) <= MPTCP_ROLE_REDUNDANT &&
	       abs(quiet_us) <= 2 * READ_ONCE(estimate->srtt_us) + CBBR_IDLE_US;
}

/* Returns whether an active subflow has found its bandwidth: the transfer is bulk. */
static bool cbbr_take_census(const struct cbbr_subflow *subflow, u32 now_us,
			     struct cbbr_census *census)
{
	const struct cbbr_subflow *sibling;
	bool saturated = false;

	rcu_read_lock();
	cbbr_for_each_subflow(sibling, subflow->connection) {
		const struct mptcp_cbbr_estimate *estimate = &sibling->estimate;
		u8 role = READ_ONCE(estimate->role);

		if (sibling != subflow && !subflow->coupled.as_published &&
		    !cbbr_is_sending(estimate, now_us))
			continue;
		if (cbbr_are_coupled(subflow, sibling))
			cbbr_census_add(census, READ_ONCE(estimate->bw),
					READ_ONCE(estimate->contended),
					role == MPTCP_ROLE_REDUNDANT &&
					(sibling != subflow || !READ_ONCE(estimate->standing_by)));
		if (role == MPTCP_ROLE_ACTIVE && !READ_ONCE(estimate->in_startup))
			saturated = true;
	}
	rcu_read_unlock();
	return saturated;
}

static void cbbr_update_beta(struct cbbr_subflow *subflow, const struct cbbr_ack *ack)
{
	struct cbbr_coupled *coupled = &subflow->coupled;
	struct cbbr_census census = {};
	u32 bw = subflow->estimate.bw;
	bool saturated, duplicates;
	u32 total, beta;

	coupled->as_published = READ_ONCE(as_published);
	duplicates = !coupled->as_published && !READ_ONCE(subflow->estimate.standing_by) &&
		     READ_ONCE(subflow->estimate.role) == MPTCP_ROLE_REDUNDANT;
	saturated = cbbr_take_census(subflow, ack->now_us, &census);
	/*
	 * Duplicates come no faster than the connection's new data. On a better
	 * path than the others, a redundant subflow would never fill its pipe,
	 * and go on copying everything.
	 */
	coupled->end_startup = duplicates && saturated;
	coupled->redundant = duplicates;

	total = cbbr_entitlement(&census);
	beta = cbbr_beta(&census.all, total, bw);
	WRITE_ONCE(subflow->estimate.share, mptcp_scale(bw, beta));
	if (duplicates)
		beta = cbbr_redundant_beta(total, bw, census.redundant);
	else if (!coupled->as_published)
		beta = cbbr_beta(&census.active, total, bw);
	cbbr_coupled_share(coupled, ack, beta, total);
}

static void cbbr_publish_path(struct cbbr_subflow *subflow,
			      const struct cbbr_model *model,
			      const struct cbbr_ack *ack)
{
	struct mptcp_cbbr_estimate *estimate = &subflow->estimate;

	WRITE_ONCE(estimate->contended, cbbr_is_contended(&subflow->coupled, model));
	WRITE_ONCE(estimate->coupled, !subflow->group);
	WRITE_ONCE(estimate->bw, cbbr_present_rate(&subflow->coupled, model));
	WRITE_ONCE(estimate->min_rtt_us, model->min_rtt_us);
	WRITE_ONCE(estimate->srtt_us, ack->srtt_us);
	WRITE_ONCE(estimate->stamp_us, ack->now_us);
	WRITE_ONCE(estimate->in_startup, !model->pipe_filled);
}

static void cbbr_publish_forecast(struct mptcp_cbbr_forecast *to,
				  struct mptcp_cbbr_forecast from)
{
	WRITE_ONCE(to->rate, from.rate);
	WRITE_ONCE(to->change_seq, from.change_seq);
	WRITE_ONCE(to->next_rate, from.next_rate);
	WRITE_ONCE(to->mean_rate, from.mean_rate);
	WRITE_ONCE(to->burst, from.burst);
	WRITE_ONCE(to->pause_us, from.pause_us);
}

struct cbbr_control cbbr_subflow_on_ack(struct cbbr_subflow *subflow,
					struct cbbr_model *model,
					struct cbbr_ack *ack, u32 snd_nxt)
{
	struct mptcp_cbbr_estimate *estimate = &subflow->estimate;
	struct cbbr_coupled *coupled = &subflow->coupled;
	u32 bw = cbbr_model_bw(model);
	struct cbbr_control control;
	struct cbbr_flight flight;
	bool beta_is_due, has_news;

	ack->thin = READ_ONCE(estimate->standing_by);
	if (subflow->group) {
		ack->vary_cycle = true;
		cbbr_group_on_ack(subflow, model, ack);
	}
	beta_is_due = cbbr_coupled_learn(coupled, model, ack, &flight) ||
		      (!model->pipe_filled && bw != cbbr_model_bw(model));
	WRITE_ONCE(subflow->mode, (u8)model->mode);
	has_news = beta_is_due ||
		   ack->now_us - estimate->stamp_us >= ack->srtt_us / CBBR_NEWS_PER_RTT;
	if (has_news)
		cbbr_publish_path(subflow, model, ack);
	/* In STARTUP a sibling on a shorter path doubles within our round. */
	if (beta_is_due || (has_news && !model->pipe_filled))
		cbbr_update_beta(subflow, ack);

	control = cbbr_coupled_control(coupled, model, ack, &flight);
	if (has_news)
		cbbr_publish_forecast(&estimate->forecast,
				      cbbr_coupled_forecast(coupled, model, ack, control,
							    snd_nxt));
	return control;
}
