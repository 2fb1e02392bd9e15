// SPDX-License-Identifier: GPL-2.0
#include "redundancy.h"

#define ARP_LOG_BITS	24
/* 16 s. Keeps the sum of rate times RTT within 64 bits for 255 subflows. */
#define ARP_MAX_RTT_US	0xffffffU

/* log2(value), scaled by 2^ARP_LOG_BITS; each squaring yields one more bit. */
static s64 arp_log2(u64 value)
{
	int exponent = 63 - __builtin_clzll(value | 1);
	u64 mantissa = (value << (63 - exponent)) >> 32;	/* 1.31 bits */
	s64 log = exponent;
	int bit;

	for (bit = 0; bit < ARP_LOG_BITS; bit++) {
		mantissa = (mantissa * mantissa) >> 31;
		log <<= 1;
		if (mantissa >> 32) {
			mantissa >>= 1;
			log++;
		}
	}
	return log;
}

struct arp_set {
	u64 rate;
	u64 rate_times_rtt;
};

static struct arp_set arp_set_with(struct arp_set set,
				   const struct arp_candidate *candidate)
{
	u64 rate = mptcp_max(candidate->rate, 1);

	set.rate += rate;
	set.rate_times_rtt += rate * mptcp_min(mptcp_max(candidate->rtt_us, 1),
					       ARP_MAX_RTT_US);
	return set;
}

static s64 arp_utility(struct arp_set set, u32 rtt_weight)
{
	return (ARP_PAPER_RTT_WEIGHT + rtt_weight) * arp_log2(set.rate) -
	       rtt_weight * arp_log2(set.rate_times_rtt);
}

/* Takes out the one that is worth most alone: for the paper's weight, x / r. */
static struct arp_candidate *arp_take_best(struct arp_candidate **list,
					   u32 rtt_weight)
{
	const struct arp_set empty = { 0, 0 };
	struct arp_candidate **link, **best = NULL;
	struct arp_candidate *taken;
	s64 best_utility = 0;

	for (link = list; *link; link = &(*link)->next) {
		s64 utility = arp_utility(arp_set_with(empty, *link), rtt_weight);

		if (!best || utility > best_utility) {
			best = link;
			best_utility = utility;
		}
	}
	if (!best)
		return NULL;
	taken = *best;
	*best = taken->next;
	return taken;
}

void arp_choose(struct arp_candidate *list, u32 rtt_weight)
{
	struct arp_candidate *candidate;
	struct arp_set chosen = { 0, 0 };

	if (list && !list->next) {
		list->chosen = true;
		return;
	}
	while ((candidate = arp_take_best(&list, rtt_weight))) {
		struct arp_set with = arp_set_with(chosen, candidate);

		candidate->chosen = !chosen.rate ||
				    (!candidate->unfit &&
				     arp_utility(with, rtt_weight) >
				     arp_utility(chosen, rtt_weight));
		if (candidate->chosen)
			chosen = with;
	}
}
