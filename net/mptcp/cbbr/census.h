/* SPDX-License-Identifier: GPL-2.0 */
/* From the bandwidths of the subflows that are coupled, to each one's beta. */
#ifndef _CBBR_CENSUS_H
#define _CBBR_CENSUS_H

#include "coupling.h"

/**
 * struct cbbr_census - start from all zeroes
 * @all:	each subflow that sends
 * @active:	those that carry new data
 * @noisy:	those whose bandwidth is a share of a busy link
 * @noisy_sum:	their bandwidths together
 * @best_exact:	the highest bandwidth of the others
 * @redundant:	how many carry duplicates
 */
struct cbbr_census {
	struct cbbr_pool all;
	struct cbbr_pool active;
	struct cbbr_pool noisy;
	u64 noisy_sum;
	u32 best_exact;
	u32 redundant;
};

void cbbr_census_add(struct cbbr_census *census, u32 bw, bool noisy, bool redundant);

/* The rate to divide: what one flow gets on the best path. */
u32 cbbr_entitlement(const struct cbbr_census *census);

#endif /* _CBBR_CENSUS_H */
