/* SPDX-License-Identifier: GPL-2.0 */
/*
 * AR-Scheduling, the paper's Algorithm 2: which subflows carry new data. With
 * rates x and RTTs r, it greedily looks for the set that maximises
 *
 *	log(sum x) - weight * log(sum x r / sum x)
 *
 * that is, goodput against mean RTT. The paper's weight is 1.
 */
#ifndef _ARP_REDUNDANCY_H
#define _ARP_REDUNDANCY_H

#include <net/mptcp_arith.h>

#define ARP_PAPER_RTT_WEIGHT	100U	/* in percent */
#define ARP_MAX_RTT_WEIGHT	1000U

/**
 * struct arp_candidate - a subflow's entry in the choice
 * @next:	in the list to choose from
 * @rate:	x
 * @rtt_us:	r
 * @worth:	scratch space
 * @unfit:	to be chosen only if it is the best of all
 * @chosen:	the result: it carries new data
 */
struct arp_candidate {
	struct arp_candidate *next;
	u32 rate;
	u32 rtt_us;
	s32 worth;
	bool unfit;
	bool chosen;
};

/* Sets @chosen throughout the list, on at least one. Leaves @next undefined. */
void arp_choose(struct arp_candidate *list, u32 rtt_weight);

#endif /* _ARP_REDUNDANCY_H */
