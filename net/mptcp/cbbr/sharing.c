// SPDX-License-Identifier: GPL-2.0
#include <linux/module.h>
#include <linux/rculist.h>

#include "sharing.h"

/* A subflow without an ACK for two RTTs and this long is not using its share. */
#define CBBR_IDLE_US	(100 * MPTCP_MS)

static bool as_published __read_mostly;
module_param(as_published, bool, 0644);
MODULE_PARM_DESC(as_published, "Run the paper's Algorithm 1 as printed, without corrections");

/**
 * struct cbbr_census - a subflow and those that it is coupled with
 * @all:	each one that sends
 * @active:	the same, with shares for those that carry new data only
 * @redundant:	how many carry duplicates
 * @saturated:	an active one has found its bandwidth, so the transfer is bulk
 */
struct cbbr_census {
	struct cbbr_pool all;
	struct cbbr_pool active;
	u32 redundant;
	bool saturated;
};

static bool cbbr_is_sending(const struct mptcp_cbbr_estimate *estimate,
			    u32 now_us)
{
	/* Another CPU's stamp may be a little ahead of our clock. */
	s32 quiet_us = now_us - READ_ONCE(estimate->stamp_us);

	return READ_ONCE(estimate->role) <= MPTCP_ROLE_REDUNDANT &&
	       abs(quiet_us) <= 2 * READ_ONCE(estimate->srtt_us) + CBBR_IDLE_US;
}

static void cbbr_census_add(struct cbbr_census *census,
			    const struct mptcp_cbbr_estimate *estimate)
{
	u32 bw = READ_ONCE(estimate->bw);

	cbbr_pool_add(&census->all, bw);
	if (READ_ONCE(estimate->role) == MPTCP_ROLE_REDUNDANT) {
		cbbr_pool_add_idle(&census->active, bw);
		census->redundant++;
	} else {
		cbbr_pool_add(&census->active, bw);
		census->saturated |= !READ_ONCE(estimate->in_startup);
	}
}

static void cbbr_take_census(const struct cbbr_subflow *subflow, u32 now_us,
			     struct cbbr_census *census)
{
	const struct cbbr_subflow *sibling;

	rcu_read_lock();
	cbbr_for_each_subflow(sibling, subflow->connection)
		if (sibling == subflow || subflow->coupled.as_published ||
		    cbbr_is_sending(&sibling->estimate, now_us))
			cbbr_census_add(census, &sibling->estimate);
	rcu_read_unlock();
}

static bool cbbr_only_duplicates(const struct cbbr_subflow *subflow)
{
	return !subflow->coupled.as_published &&
	       READ_ONCE(subflow->estimate.role) == MPTCP_ROLE_REDUNDANT;
}

static void cbbr_update_beta(struct cbbr_subflow *subflow, u32 now_us)
{
	struct cbbr_coupled *coupled = &subflow->coupled;
	struct cbbr_census census = {};
	u32 bw = subflow->estimate.bw;
	u32 beta;

	coupled->as_published = READ_ONCE(as_published);
	cbbr_take_census(subflow, now_us, &census);

	beta = cbbr_beta(&census.all, bw);
	WRITE_ONCE(subflow->estimate.share, mptcp_scale(bw, beta));
	if (cbbr_only_duplicates(subflow))
		beta = cbbr_redundant_beta(census.all.best, bw, census.redundant);
	else if (!coupled->as_published)
		beta = cbbr_beta(&census.active, bw);
	WRITE_ONCE(coupled->beta, beta);
}

/*
 * Duplicates come no faster than the connection's new data. On a better path
 * than the others, a redundant subflow would never fill its pipe, and go on
 * copying everything.
 */
static bool cbbr_must_end_startup(const struct cbbr_subflow *subflow,
				  const struct cbbr_model *model, u32 now_us)
{
	struct cbbr_census census = {};

	if (model->pipe_filled || !cbbr_only_duplicates(subflow))
		return false;
	cbbr_take_census(subflow, now_us, &census);
	return census.saturated;
}

static void cbbr_publish_path(struct mptcp_cbbr_estimate *estimate,
			      const struct cbbr_model *model,
			      const struct cbbr_ack *ack)
{
	WRITE_ONCE(estimate->bw, cbbr_model_bw(model));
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
	WRITE_ONCE(to->pause_us, from.pause_us);
}

struct cbbr_control cbbr_subflow_on_ack(struct cbbr_subflow *subflow,
					struct cbbr_model *model,
					struct cbbr_ack *ack, u32 snd_nxt)
{
	struct cbbr_coupled *coupled = &subflow->coupled;
	struct cbbr_control control;
	struct cbbr_ack whole;
	bool beta_is_due;

	ack->end_startup = cbbr_must_end_startup(subflow, model, ack->now_us);
	beta_is_due = cbbr_coupled_learn(coupled, model, ack, &whole);
	cbbr_publish_path(&subflow->estimate, model, ack);
	if (beta_is_due || !model->pipe_filled)
		cbbr_update_beta(subflow, ack->now_us);

	control = cbbr_coupled_control(coupled, model, ack, &whole);
	cbbr_publish_forecast(&subflow->estimate.forecast,
			      cbbr_coupled_forecast(coupled, model, ack, control,
						    snd_nxt));
	return control;
}
