/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The paper's Algorithm 1: how a connection divides one TCP flow's rate among
 * its subflows. Subflow i sends beta_i * BW_i on average, where
 *
 *	beta_i = BW_i * max_j BW_j / sum_j BW_j^2
 *
 * so rates go with the square of the bandwidth and add up to the best one.
 * Its gains are {1.25, 0.75, alpha_i x 6}, with alpha_i = (4 beta_i - 1) / 3.
 */
#ifndef _CBBR_COUPLING_H
#define _CBBR_COUPLING_H

#include "../bbr/model.h"

/* The bandwidths of a set of subflows. Start from all zeroes. */
struct cbbr_pool {
	u64 squares;	/* the sum of BW^2, >> shift */
	u32 best;	/* the highest BW */
	u32 shift;	/* grows when @squares would overflow */
};

void cbbr_pool_add(struct cbbr_pool *pool, u32 bw);

/* A subflow's beta, at most 1, when those in @pool divide @total. The paper's is @pool->best. */
u32 cbbr_beta(const struct cbbr_pool *pool, u32 total, u32 bw);

s32 cbbr_alpha(u32 beta);

/* Its rate in @phase of PROBE_BW: four packets per RTT where alpha is not positive. */
u32 cbbr_coupled_rate(unsigned int phase, s32 alpha, u32 bw, u32 rtt_us, u32 mss);

#endif /* _CBBR_COUPLING_H */
