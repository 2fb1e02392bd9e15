// SPDX-License-Identifier: GPL-2.0
#include "redundancy.h"

#define ARP_LOG_BITS	24
/* Makes a utility fit 32 bits at the highest weight. */
#define ARP_WORTH_SHIFT	8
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

/* What it is worth alone: for the paper's weight, log(x / r). */
static s64 arp_worth(const struct arp_candidate *candidate, u32 rtt_weight)
{
	const struct arp_set empty = { 0, 0 };

	return arp_utility(arp_set_with(empty, candidate), rtt_weight);
}

static struct arp_candidate *arp_take_best(struct arp_candidate **list)
{
	struct arp_candidate **link, **best = list;
	struct arp_candidate *taken;

	for (link = list; *link; link = &(*link)->next)
		if ((*link)->worth > (*best)->worth)
			best = link;
	taken = *best;
	*best = taken->next;
	return taken;
}

void arp_choose(struct arp_candidate *list, u32 rtt_weight)
{
	struct arp_candidate *candidate;
	struct arp_set chosen = { 0, 0 };
	s64 utility = 0;

	if (list && !list->next) {
		list->chosen = true;
		return;
	}
	for (candidate = list; candidate; candidate = candidate->next)
		candidate->worth = arp_worth(candidate, rtt_weight) >> ARP_WORTH_SHIFT;

	while (list) {
		struct arp_set with;
		s64 utility_with;

		candidate = arp_take_best(&list);
		with = arp_set_with(chosen, candidate);
		utility_with = arp_utility(with, rtt_weight);
		candidate->chosen = !chosen.rate ||
				    (!candidate->unfit && utility_with > utility);
		if (candidate->chosen) {
			chosen = with;
			utility = utility_with;
		}
	}
}
