// SPDX-License-Identifier: GPL-2.0
#include "share.h"

/* What all redundant subflows together may add to the connection's rate. */
#define CBBR_REDUNDANT_BUDGET	(MPTCP_ONE / 32)
/* The drain keeps this part of alpha, so that ACKs keep coming. */
#define CBBR_DRAIN_DIVISOR	4
/* Where four packets per RTT are much of the path, less must do. */
#define CBBR_TRICKLE_GAIN	(MPTCP_ONE / 8)

u32 cbbr_redundant_beta(u32 total, u32 bw, u32 redundant)
{
	u64 beta = mptcp_div((u64)total * CBBR_REDUNDANT_BUDGET, (u64)bw * redundant);

	return mptcp_min(mptcp_saturate(beta), CBBR_TRICKLE_GAIN);
}

/*
 * Alpha is beta while the drain can give back all that the probe took. Below
 * that, 8 beta = (alpha + 0.25) + alpha / 4 + 6 alpha.
 */
u32 cbbr_cycle_alpha(u32 beta)
{
	u32 cycle = mptcp_excess(CBBR_PHASES * beta, CBBR_PROBE_STEP);

	return mptcp_min(beta, cycle * CBBR_DRAIN_DIVISOR /
			       ((CBBR_PHASES - 1) * CBBR_DRAIN_DIVISOR + 1));
}

u32 cbbr_cycle_rate(unsigned int phase, u32 alpha, u32 bw, u32 rtt_us, u32 mss)
{
	u32 least = mptcp_rate_of((u64)CBBR_MIN_CWND * mss, rtt_us);
	u32 gain = alpha;

	if (phase == CBBR_PHASE_PROBE)
		gain += CBBR_PROBE_STEP;
	else
		least = mptcp_min(least, mptcp_scale(bw, CBBR_TRICKLE_GAIN));
	if (phase == CBBR_PHASE_DRAIN)
		gain = mptcp_max(mptcp_excess(gain, CBBR_PROBE_STEP), gain / CBBR_DRAIN_DIVISOR);

	return mptcp_min(mptcp_max(mptcp_scale(bw, gain), least),
			 mptcp_scale(bw, cbbr_phase_gain(phase)));
}
