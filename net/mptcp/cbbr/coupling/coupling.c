// SPDX-License-Identifier: GPL-2.0
#include "coupling.h"

/* Keeps a square, and the sum of them, clear of overflow when scaled. */
#define CBBR_MAX_SQUARES	(~0ULL >> (MPTCP_FRACTION_BITS + 1))

void cbbr_pool_add(struct cbbr_pool *pool, u32 bw)
{
	u64 square = (u64)bw * bw;

	while (pool->squares > CBBR_MAX_SQUARES ||
	       square >> pool->shift > CBBR_MAX_SQUARES) {
		pool->squares >>= 1;
		pool->shift++;
	}
	pool->squares += square >> pool->shift;
	pool->best = mptcp_max(pool->best, bw);
}

u32 cbbr_beta(const struct cbbr_pool *pool, u32 total, u32 bw)
{
	u64 product = ((u64)bw * total) >> pool->shift;

	if (product >= pool->squares)
		return MPTCP_ONE;
	return mptcp_div(product << MPTCP_FRACTION_BITS, pool->squares);
}

/* From beta = (1.25 + 0.75 + 6 alpha) / 8. */
s32 cbbr_alpha(u32 beta)
{
	return (4 * (s32)beta - (s32)MPTCP_ONE) / 3;
}

u32 cbbr_coupled_rate(unsigned int phase, s32 alpha, u32 bw, u32 rtt_us, u32 mss)
{
	if (phase < CBBR_PHASE_CRUISE)
		return mptcp_scale(bw, cbbr_phase_gain(phase));
	if (alpha <= 0)
		return mptcp_rate_of((u64)CBBR_MIN_CWND * mss, rtt_us);
	return mptcp_scale(bw, alpha);
}
