/* SPDX-License-Identifier: GPL-2.0 */
/* Corrections to what the coupling divides, and to how a subflow's cycle spends its share. */
#ifndef _CBBR_SHARE_H
#define _CBBR_SHARE_H

#include "../bbr/model.h"

/* The beta that keeps one of @redundant subflows measuring its path. */
u32 cbbr_redundant_beta(u32 total, u32 bw, u32 redundant);

/*
 * The cycle {alpha + 0.25, alpha - 0.25, alpha x 6}, whose probe disturbs the
 * bottleneck exactly as much as a TCP BBR flow's.
 */
u32 cbbr_cycle_alpha(u32 beta);
u32 cbbr_cycle_rate(unsigned int phase, u32 alpha, u32 bw, u32 rtt_us, u32 mss);

#endif /* _CBBR_SHARE_H */
