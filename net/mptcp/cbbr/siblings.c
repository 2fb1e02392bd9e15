// SPDX-License-Identifier: GPL-2.0
#include <linux/rculist.h>
#include <linux/string.h>

#include "coupling/coupling.h"
#include "shadow/share.h"
#include "siblings.h"

/* A subflow without an ACK for two RTTs and this long is not using its share. */
#define CBBR_IDLE_US	(100 * MPTCP_MS)

static bool cbbr_are_coupled(const struct cbbr_subflow *subflow, const struct cbbr_subflow *sibling)
{
	u16 group = READ_ONCE(sibling->group);

	return !subflow->group || !group || group == subflow->group;
}

u32 cbbr_published_beta(const struct cbbr_subflow *subflow)
{
	const struct cbbr_subflow *sibling;
	struct cbbr_pool pool = {};

	rcu_read_lock();
	cbbr_for_each_subflow(sibling, subflow->connection)
		if (cbbr_are_coupled(subflow, sibling))
			cbbr_pool_add(&pool, READ_ONCE(sibling->estimate.bw));
	rcu_read_unlock();
	return cbbr_beta(&pool, pool.best, subflow->estimate.bw);
}

static bool cbbr_is_sending(const struct mptcp_cbbr_estimate *estimate, u32 now_us)
{
	/* Another CPU's stamp may be a little ahead of our clock. */
	s32 quiet_us = now_us - READ_ONCE(estimate->stamp_us);

	return READ_ONCE(estimate->role) <= MPTCP_ROLE_REDUNDANT &&
	       abs(quiet_us) <= 2 * READ_ONCE(estimate->srtt_us) + CBBR_IDLE_US;
}

struct cbbr_share cbbr_find_share(const struct cbbr_subflow *subflow, u32 now_us)
{
	struct cbbr_pool all = {}, active = {};
	u32 bw = subflow->estimate.bw, redundant = 0, whole_bw = 0;
	const struct cbbr_subflow *sibling;
	struct cbbr_share share = {};

	rcu_read_lock();
	cbbr_for_each_subflow(sibling, subflow->connection) {
		const struct mptcp_cbbr_estimate *estimate = &sibling->estimate;
		u32 their_bw = READ_ONCE(estimate->bw);
		u8 role = READ_ONCE(estimate->role);

		if (sibling != subflow && !cbbr_is_sending(estimate, now_us))
			continue;
		share.bulk |= role == MPTCP_ROLE_ACTIVE && !READ_ONCE(estimate->in_startup);
		if (!cbbr_are_coupled(subflow, sibling))
			continue;

		cbbr_pool_add(&all, their_bw);
		if (sibling == subflow ? subflow->shadow.redundant : role == MPTCP_ROLE_REDUNDANT)
			redundant++;
		else if (sibling != subflow && READ_ONCE(estimate->slowed))
			continue;
		else if (sibling != subflow && READ_ONCE(sibling->shadow.verification.running))
			whole_bw = mptcp_max(whole_bw, their_bw);
		else
			cbbr_pool_add(&active, their_bw);
	}
	rcu_read_unlock();

	share.total = all.best;
	share.active_beta = cbbr_beta(&all, share.total, bw);
	share.yields = whole_bw;
	share.beta = subflow->shadow.redundant ? cbbr_redundant_beta(share.total, bw, redundant) :
		     cbbr_beta(&active, mptcp_excess(share.total, whole_bw), bw);
	return share;
}

static void cbbr_copy_log(struct cbbr_delay_log *to,
			  const struct cbbr_delay_log *from)
{
	int bin;

	to->open_bin = READ_ONCE(from->open_bin);
	to->contended = READ_ONCE(from->contended);
	to->crowded = READ_ONCE(from->crowded);
	to->noise = READ_ONCE(from->noise);
	to->min_rtt_us = READ_ONCE(from->min_rtt_us);
	for (bin = 0; bin < CBBR_LOG_BINS; bin++)
		to->rtt[bin] = READ_ONCE(from->rtt[bin]);
}

static struct cbbr_pair cbbr_judge_pair(const struct cbbr_sbd *sbd,
					const struct cbbr_subflow *sibling)
{
	struct cbbr_pair pair = cbbr_pair_start(sibling->serial, &sbd->log);
	struct cbbr_delay_log theirs;
	int i;

	for (i = 0; i < CBBR_MAX_PAIRS; i++)
		if (sbd->pairs[i].sibling == sibling->serial)
			pair = sbd->pairs[i];
	cbbr_copy_log(&theirs, &sibling->sbd->log);
	cbbr_pair_vote(&pair, &sbd->log, &theirs);
	return pair;
}

void cbbr_find_group(struct cbbr_subflow *subflow)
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
			pairs[count] = cbbr_judge_pair(subflow->sbd, older);
			if (pairs[count++].separate)
				continue;
		}
		group = READ_ONCE(older->group);
	}
	rcu_read_unlock();

	memcpy(subflow->sbd->pairs, pairs, sizeof(pairs));
	WRITE_ONCE(subflow->group, group);
}
