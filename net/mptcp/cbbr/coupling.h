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
	u64 squares;	/* the sum of BW^2, >> shift */
	u32 best;	/* the highest BW */
	u32 shift;	/* grows when @squares would overflow */
};

void cbbr_pool_add(struct cbbr_pool *pool, u32 bw);

/* The beta of a subflow, at most 1, when those in @pool divide the rate @total. */
u32 cbbr_beta(const struct cbbr_pool *pool, u32 total, u32 bw);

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
