/* SPDX-License-Identifier: GPL-2.0 */
/*
 * How a connection divides one TCP flow's rate among its subflows: the paper's
 * Algorithm 1, and the corrected gain cycle.
 *
 * Subflow i sends beta_i * BW_i on average, where
 *
 *	beta_i = BW_i * max_j BW_j / sum_j BW_j^2
 *
 * so rates go with the square of the bandwidth and add up to the best one.
 */
#ifndef _CBBR_COUPLING_H
#define _CBBR_COUPLING_H

#include "model.h"

/* The bandwidths of a set of subflows. Start from all zeroes. */
struct cbbr_pool {
	u64 squares;	/* sum of BW^2 of those that divide the rate, >> shift */
	u32 best;	/* the highest BW: the rate to divide */
	u32 shift;	/* grows when @squares would overflow */
};

/* Adds a subflow that takes a share. */
void cbbr_pool_add(struct cbbr_pool *pool, u32 bw);
/* Adds a subflow whose path counts as the best one, but that takes no share. */
void cbbr_pool_add_idle(struct cbbr_pool *pool, u32 bw);
/* The beta of a subflow in @pool, at most 1. */
u32 cbbr_beta(const struct cbbr_pool *pool, u32 bw);

/*
 * The rate to divide: that of the best path. A share of a busy path is noisy,
 * and the highest of several noisy figures is too high, so those count by a
 * mean in which each weighs as its cube. Start from all zeroes.
 */
struct cbbr_entitlement {
	u32 best_exact;
	u32 best_noisy;
	u32 noisy_mean;
	u32 weight;	/* of @noisy_mean, where that of @best_noisy is 1 */
};

void cbbr_entitlement_add(struct cbbr_entitlement *entitlement, u32 bw,
			  bool noisy);

static inline u32 cbbr_entitlement(const struct cbbr_entitlement *entitlement)
{
	return mptcp_max(entitlement->best_exact, entitlement->noisy_mean);
}

/* The beta that keeps one of @redundant subflows measuring its path. */
u32 cbbr_redundant_beta(u32 best, u32 bw, u32 redundant);

/*
 * As published: the cycle {1.25, 0.75, alpha x 6}, and four packets per RTT in
 * place of an alpha that is not positive.
 */
s32 cbbr_published_alpha(u32 beta);
u32 cbbr_published_rate(unsigned int phase, s32 alpha, u32 bw, u32 rtt_us,
			u32 mss);

/*
 * Corrected: the cycle {alpha + 0.25, alpha - 0.25, alpha x 6}, whose probe
 * disturbs the bottleneck exactly as much as a TCP BBR flow's.
 */
s32 cbbr_corrected_alpha(u32 beta);
u32 cbbr_corrected_rate(unsigned int phase, s32 alpha, u32 bw, u32 rtt_us,
			u32 mss);

#endif /* _CBBR_COUPLING_H */
