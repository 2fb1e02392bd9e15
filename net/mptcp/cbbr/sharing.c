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
 * @entitlement: the rate that they may send together
 * @all:	each one that sends
 * @active:	the same, with shares for those that carry new data only
 * @redundant:	how many carry duplicates
 * @saturated:	an active one has found its bandwidth, so the transfer is bulk
 */
struct cbbr_census {
	struct cbbr_entitlement entitlement;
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
			    const struct cbbr_subflow *subflow)
{
	const struct mptcp_cbbr_estimate *estimate = &subflow->estimate;
	u32 bw = READ_ONCE(estimate->bw);

	cbbr_entitlement_add(&census->entitlement, bw,
			     READ_ONCE(subflow->contended));
	cbbr_pool_add(&census->all, bw);
	if (READ_ONCE(estimate->role) == MPTCP_ROLE_REDUNDANT) {
		cbbr_pool_add_idle(&census->active, bw);
		census->redundant++;
	} else {
		cbbr_pool_add(&census->active, bw);
	}
}

static bool cbbr_are_coupled(const struct cbbr_subflow *subflow,
			     const struct cbbr_subflow *sibling)
{
	u16 group = READ_ONCE(sibling->group);

	return !subflow->group || !group || group == subflow->group;
}

static void cbbr_take_census(const struct cbbr_subflow *subflow, u32 now_us,
			     struct cbbr_census *census)
{
	const struct cbbr_subflow *sibling;

	rcu_read_lock();
	cbbr_for_each_subflow(sibling, subflow->connection) {
		const struct mptcp_cbbr_estimate *estimate = &sibling->estimate;

		if (sibling != subflow && !subflow->coupled.as_published &&
		    !cbbr_is_sending(estimate, now_us))
			continue;
		if (cbbr_are_coupled(subflow, sibling))
			cbbr_census_add(census, sibling);
		if (READ_ONCE(estimate->role) == MPTCP_ROLE_ACTIVE)
			census->saturated |= !READ_ONCE(estimate->in_startup);
	}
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

	census.all.best = cbbr_entitlement(&census.entitlement);
	census.active.best = census.all.best;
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

static void cbbr_publish_path(struct cbbr_subflow *subflow,
			      const struct cbbr_model *model,
			      const struct cbbr_ack *ack)
{
	struct mptcp_cbbr_estimate *estimate = &subflow->estimate;

	WRITE_ONCE(subflow->contended, cbbr_is_contended(&subflow->coupled, model));
	WRITE_ONCE(estimate->bw, subflow->coupled.fair_rate);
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

static void cbbr_copy_log(struct cbbr_delay_log *to,
			  const struct cbbr_delay_log *from)
{
	int bin;

	to->open_bin = READ_ONCE(from->open_bin);
	to->noise = READ_ONCE(from->noise);
	to->min_rtt_us = READ_ONCE(from->min_rtt_us);
	for (bin = 0; bin < CBBR_LOG_BINS; bin++)
		to->rtt[bin] = READ_ONCE(from->rtt[bin]);
}

static struct cbbr_pair cbbr_judge_pair(const struct cbbr_grouping *grouping,
					const struct cbbr_subflow *sibling)
{
	struct cbbr_pair pair = cbbr_pair_start(sibling->serial, &grouping->log);
	struct cbbr_delay_log theirs;
	int i;

	for (i = 0; i < CBBR_MAX_PAIRS; i++)
		if (grouping->pairs[i].sibling == sibling->serial)
			pair = grouping->pairs[i];
	cbbr_copy_log(&theirs, &sibling->grouping->log);
	cbbr_pair_vote(&pair, &grouping->log, &theirs);
	return pair;
}

/* Joins the group of the oldest sibling that it shares a queue with. */
static void cbbr_update_group(struct cbbr_subflow *subflow)
{
	struct cbbr_pair pairs[CBBR_MAX_PAIRS] = {};
	const struct cbbr_subflow *older = subflow;
	u16 group = subflow->serial;
	int count = 0;

	rcu_read_lock();
	hlist_for_each_entry_continue_rcu(older, sibling) {
		if (!READ_ONCE(older->group))
			continue;
		if (count < CBBR_MAX_PAIRS) {
			pairs[count] = cbbr_judge_pair(subflow->grouping, older);
			if (pairs[count++].separate)
				continue;
		}
		group = READ_ONCE(older->group);
	}
	rcu_read_unlock();

	memcpy(subflow->grouping->pairs, pairs, sizeof(pairs));
	WRITE_ONCE(subflow->group, group);
}

/* A train's packets wait for each other, which no sibling's packets do. */
static void cbbr_detect_bottleneck(struct cbbr_subflow *subflow,
				   const struct cbbr_model *model,
				   struct cbbr_ack *ack)
{
	const struct cbbr_ceiling *ceiling = &subflow->coupled.ceiling;

	ack->vary_cycle = true;
	if (!cbbr_train_is_arriving(ceiling, ack) &&
	    cbbr_grouping_log(subflow->grouping, ack, cbbr_ceiling_rate(ceiling),
			      model->min_rtt_us))
		cbbr_update_group(subflow);
}

struct cbbr_control cbbr_subflow_on_ack(struct cbbr_subflow *subflow,
					struct cbbr_model *model,
					struct cbbr_ack *ack, u32 snd_nxt)
{
	struct cbbr_coupled *coupled = &subflow->coupled;
	struct cbbr_control control;
	struct cbbr_ack whole;
	bool beta_is_due;

	if (subflow->group)
		cbbr_detect_bottleneck(subflow, model, ack);
	ack->end_startup = cbbr_must_end_startup(subflow, model, ack->now_us);
	beta_is_due = cbbr_coupled_learn(coupled, model, ack, &whole);
	cbbr_publish_path(subflow, model, ack);
	if (beta_is_due || !model->pipe_filled)
		cbbr_update_beta(subflow, ack->now_us);

	control = cbbr_coupled_control(coupled, model, ack, &whole);
	cbbr_publish_forecast(&subflow->estimate.forecast,
			      cbbr_coupled_forecast(coupled, model, ack, control,
						    snd_nxt));
	return control;
}
