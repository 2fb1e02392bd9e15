// SPDX-License-Identifier: GPL-2.0
#include "census.h"

/* Among this many equals, the highest is so by chance alone. */
#define CBBR_CROWD	4U

void cbbr_census_add(struct cbbr_census *census, u32 bw, bool noisy, bool redundant)
{
	cbbr_pool_add(&census->all, bw);
	if (redundant)
		census->redundant++;
	else
		cbbr_pool_add(&census->active, bw);

	if (noisy) {
		cbbr_pool_add(&census->noisy, bw);
		census->noisy_sum += bw;
	} else {
		census->best_exact = mptcp_max(census->best_exact, bw);
	}
}

/*
 * The highest of several noisy figures is too high. It is believed as far as it
 * stands out, which its beta tells; the rest is left to their weighted mean.
 */
static u32 cbbr_soft_maximum(const struct cbbr_pool *pool, u64 sum)
{
	u32 beta = cbbr_beta(pool, pool->best, pool->best);
	u32 trust = mptcp_excess(CBBR_CROWD * beta, MPTCP_ONE) / (CBBR_CROWD - 1);
	u64 mean = mptcp_div(pool->squares, sum >> pool->shift);

	return pool->best - mptcp_scale(mptcp_excess(pool->best, mptcp_saturate(mean)),
					MPTCP_ONE - trust);
}

u32 cbbr_entitlement(const struct cbbr_census *census)
{
	return mptcp_max(census->best_exact,
			 cbbr_soft_maximum(&census->noisy, census->noisy_sum));
}
