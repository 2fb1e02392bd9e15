// SPDX-License-Identifier: GPL-2.0
#include <linux/rculist.h>
#include <linux/string.h>

#include "groups.h"

/* On a busy link, this much loss tells of a full buffer, not of a bad radio. */
#define CBBR_CROWDED_LOSS	(MPTCP_ONE / 24)

static void cbbr_copy_log(struct cbbr_delay_log *to,
			  const struct cbbr_delay_log *from)
{
	int bin;

	to->open_bin = READ_ONCE(from->open_bin);
	to->crowded = READ_ONCE(from->crowded);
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

void cbbr_group_on_ack(struct cbbr_subflow *subflow, const struct cbbr_model *model,
		       const struct cbbr_ack *ack)
{
	const struct cbbr_coupled *coupled = &subflow->coupled;

	/* A train's packets wait for each other, which no sibling's packets do. */
	if (cbbr_train_is_arriving(&coupled->ceiling, ack) ||
	    !cbbr_grouping_log(subflow->grouping, ack, cbbr_ceiling_rate(&coupled->ceiling),
			       model->min_rtt_us))
		return;
	WRITE_ONCE(subflow->grouping->log.crowded,
		   subflow->estimate.contended &&
		   cbbr_luck_loss(&coupled->luck) > CBBR_CROWDED_LOSS);
	cbbr_update_group(subflow);
}
