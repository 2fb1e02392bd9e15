// SPDX-License-Identifier: GPL-2.0
#include "coupling.h"

/* Keeps a square, and the sum of them, clear of overflow when scaled. */
#define CBBR_MAX_SQUARES	(~0ULL >> (MPTCP_FRACTION_BITS + 1))
/* What all redundant subflows together may add to the connection's rate. */
#define CBBR_REDUNDANT_BUDGET	(MPTCP_ONE / 32)
/* The drain keeps this part of alpha, so that ACKs keep coming. */
#define CBBR_DRAIN_DIVISOR	4
/* Where four packets per RTT are much of the path, less must do. */
#define CBBR_TRICKLE_GAIN	(MPTCP_ONE / 8)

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

u32 cbbr_redundant_beta(u32 best, u32 bw, u32 redundant)
{
	u64 beta = mptcp_div((u64)best * CBBR_REDUNDANT_BUDGET,
			     (u64)bw * redundant);

	return mptcp_min(mptcp_saturate(beta), CBBR_TRICKLE_GAIN);
}

static u32 cbbr_four_packets_per(u32 rtt_us, u32 mss)
{
	return mptcp_rate_of((u64)CBBR_MIN_CWND * mss, rtt_us);
}

/* From beta = (1.25 + 0.75 + 6 alpha) / 8. */
s32 cbbr_published_alpha(u32 beta)
{
	return (4 * (s32)beta - (s32)MPTCP_ONE) / 3;
}

u32 cbbr_published_rate(unsigned int phase, s32 alpha, u32 bw, u32 rtt_us,
			u32 mss)
{
	if (phase < CBBR_PHASE_CRUISE)
		return mptcp_scale(bw, cbbr_phase_gain(phase));
	if (alpha <= 0)
		return cbbr_four_packets_per(rtt_us, mss);
	return mptcp_scale(bw, alpha);
}

/*
 * Alpha is beta while the drain can give back all that the probe took. Below
 * that, 8 beta = (alpha + 0.25) + alpha / 4 + 6 alpha.
 */
s32 cbbr_corrected_alpha(u32 beta)
{
	u32 cycle = mptcp_excess(CBBR_PHASES * beta, CBBR_PROBE_STEP);

	return mptcp_min(beta, cycle * CBBR_DRAIN_DIVISOR /
			       ((CBBR_PHASES - 1) * CBBR_DRAIN_DIVISOR + 1));
}

u32 cbbr_corrected_rate(unsigned int phase, s32 alpha, u32 bw, u32 rtt_us,
			u32 mss)
{
	u32 least = cbbr_four_packets_per(rtt_us, mss);
	u32 gain = alpha;

	if (phase == CBBR_PHASE_PROBE)
		gain += CBBR_PROBE_STEP;
	else
		least = mptcp_min(least, mptcp_scale(bw, CBBR_TRICKLE_GAIN));
	if (phase == CBBR_PHASE_DRAIN)
		gain = mptcp_max(mptcp_excess(gain, CBBR_PROBE_STEP),
				 gain / CBBR_DRAIN_DIVISOR);

	return mptcp_min(mptcp_max(mptcp_scale(bw, gain), least),
			 mptcp_scale(bw, cbbr_phase_gain(phase)));
}
