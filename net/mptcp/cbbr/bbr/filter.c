// SPDX-License-Identifier: GPL-2.0
#include "filter.h"

#define CBBR_LAST_CANDIDATE	(CBBR_BW_CANDIDATES - 1)

/* Two periods of this length make the window of the aggregation estimate. */
#define CBBR_AGGREGATION_ROUNDS	5
#define CBBR_MAX_CLUMP		0x100000U
#define CBBR_MAX_SURPLUS	0xffffU

void cbbr_bw_filter_next_round(struct cbbr_bw_filter *filter)
{
	int i;

	for (i = 0; i < CBBR_BW_CANDIDATES; i++)
		if (filter->age[i] <= CBBR_BW_ROUNDS)
			filter->age[i]++;
}

static void cbbr_bw_filter_fill(struct cbbr_bw_filter *filter, int from,
				u32 rate)
{
	int i;

	for (i = from; i < CBBR_BW_CANDIDATES; i++) {
		filter->rate[i] = rate;
		filter->age[i] = 0;
	}
}

/*
 * A candidate as old as the one before it would expire together with it, so it
 * gives way once the maximum is a quarter (then half) of the window old.
 */
static bool cbbr_bw_filter_gives_way(const struct cbbr_bw_filter *filter,
				     int i, u32 rate)
{
	if (rate >= filter->rate[i])
		return true;
	return i > 0 && filter->age[i] == filter->age[i - 1] &&
	       filter->age[0] > i * CBBR_BW_ROUNDS / 4;
}

/* Maxima expire only here: without new samples the old ones remain the best. */
void cbbr_bw_filter_add(struct cbbr_bw_filter *filter, u32 rate)
{
	int i;

	while (filter->age[0] > CBBR_BW_ROUNDS) {
		for (i = 0; i < CBBR_LAST_CANDIDATE; i++) {
			filter->rate[i] = filter->rate[i + 1];
			filter->age[i] = filter->age[i + 1];
		}
		cbbr_bw_filter_fill(filter, CBBR_LAST_CANDIDATE, rate);
	}
	for (i = 0; i < CBBR_BW_CANDIDATES; i++) {
		if (cbbr_bw_filter_gives_way(filter, i, rate)) {
			cbbr_bw_filter_fill(filter, i, rate);
			return;
		}
	}
}

void cbbr_bw_filter_cap(struct cbbr_bw_filter *filter, u32 rate)
{
	if (filter->rate[0] > rate)
		cbbr_bw_filter_fill(filter, 0, rate);
}

void cbbr_aggregation_next_round(struct cbbr_aggregation *aggregation)
{
	if (++aggregation->rounds < CBBR_AGGREGATION_ROUNDS)
		return;
	aggregation->rounds = 0;
	aggregation->surplus[1] = aggregation->surplus[0];
	aggregation->surplus[0] = 0;
}

void cbbr_aggregation_restart(struct cbbr_aggregation *aggregation, u32 now_us)
{
	aggregation->clump_start_us = now_us;
	aggregation->clump_acked = 0;
}

void cbbr_aggregation_add(struct cbbr_aggregation *aggregation,
			  const struct cbbr_ack *ack, u32 bw)
{
	u32 elapsed_us = ack->now_us - aggregation->clump_start_us;
	u32 due = mptcp_packets_in(bw, elapsed_us, ack->mss);
	u32 surplus;

	/* The clump is over once the bandwidth has caught up with it. */
	if (aggregation->clump_acked <= due ||
	    aggregation->clump_acked >= CBBR_MAX_CLUMP) {
		cbbr_aggregation_restart(aggregation, ack->now_us);
		due = 0;
	}
	aggregation->clump_acked += mptcp_min(ack->acked, CBBR_MAX_CLUMP);

	/* Any flow's ACKs come in small clumps, which must not be enlarged. */
	surplus = (mptcp_scale(2 * mptcp_excess(aggregation->clump_acked, due),
			       MPTCP_ONE - ack->imagined) + 1) / 2;
	surplus = mptcp_min(surplus, mptcp_min(ack->cwnd, CBBR_MAX_SURPLUS));
	aggregation->surplus[0] = mptcp_max(aggregation->surplus[0], surplus);
}

u32 cbbr_aggregation_packets(const struct cbbr_aggregation *aggregation,
			     u32 bw, u32 mss)
{
	u32 peak = mptcp_max(aggregation->surplus[0], aggregation->surplus[1]);

	return mptcp_min(peak,
			 mptcp_packets_in(bw, CBBR_AGGREGATION_MAX_US, mss));
}
