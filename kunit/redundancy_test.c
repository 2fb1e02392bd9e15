// SPDX-License-Identifier: GPL-2.0
#include "arp/redundancy.h"
#include "expect.h"

#define CANDIDATE(mbit, ms)	{ .rate = (mbit) * MBIT, .rtt_us = (ms) * MPTCP_MS }
#define CHOOSE(array, weight)	choose(array, ARRAY_SIZE(array), weight)

/* Returns a bit for each chosen candidate. */
static unsigned int choose(struct arp_candidate *candidates, int count, u32 rtt_weight)
{
	unsigned int chosen = 0;
	int i;

	for (i = 0; i < count; i++)
		candidates[i].next = i + 1 < count ? &candidates[i + 1] : NULL;
	arp_choose(candidates, rtt_weight);
	for (i = 0; i < count; i++)
		chosen |= candidates[i].chosen << i;
	return chosen;
}

/* At equal rates, the paper's inequality turns at three times the RTT. */
static void equal_rates_part_at_thrice_the_rtt(struct kunit *test)
{
	struct arp_candidate near[] = { CANDIDATE(20, 149), CANDIDATE(20, 50) };
	struct arp_candidate far[] = { CANDIDATE(20, 151), CANDIDATE(20, 50) };

	KUNIT_EXPECT_EQ(test, CHOOSE(near, ARP_PAPER_RTT_WEIGHT), 0b11);
	KUNIT_EXPECT_EQ(test, CHOOSE(far, ARP_PAPER_RTT_WEIGHT), 0b10);
}

static void best_is_by_rate_over_rtt(struct kunit *test)
{
	struct arp_candidate wide[] = { CANDIDATE(1, 10), CANDIDATE(100, 200) };

	wide[0].unfit = true;
	KUNIT_EXPECT_EQ(test, CHOOSE(wide, ARP_PAPER_RTT_WEIGHT), 0b10);
}

static void third_is_judged_against_both(struct kunit *test)
{
	struct arp_candidate pair[] = { CANDIDATE(20, 50), CANDIDATE(20, 140) };
	struct arp_candidate trio[] = { CANDIDATE(20, 50), CANDIDATE(20, 140), CANDIDATE(20, 50) };

	KUNIT_EXPECT_EQ(test, CHOOSE(pair, ARP_PAPER_RTT_WEIGHT), 0b11);
	KUNIT_EXPECT_EQ(test, CHOOSE(trio, ARP_PAPER_RTT_WEIGHT), 0b101);
}

static void weight_trades_goodput_for_rtt(struct kunit *test)
{
	struct arp_candidate far[] = { CANDIDATE(20, 50), CANDIDATE(1, 2000) };
	struct arp_candidate near[] = { CANDIDATE(20, 50), CANDIDATE(20, 70) };

	KUNIT_EXPECT_EQ(test, CHOOSE(far, 0), 0b11);
	KUNIT_EXPECT_EQ(test, CHOOSE(near, ARP_MAX_RTT_WEIGHT), 0b01);
}

static void best_is_chosen_even_if_unfit(struct kunit *test)
{
	struct arp_candidate both[] = { CANDIDATE(20, 60), CANDIDATE(20, 50) };

	both[0].unfit = true;
	both[1].unfit = true;
	KUNIT_EXPECT_EQ(test, CHOOSE(both, ARP_PAPER_RTT_WEIGHT), 0b10);
	KUNIT_EXPECT_EQ(test, choose(both, 1, ARP_PAPER_RTT_WEIGHT), 0b1);
}

static void unmeasured_subflows_are_all_chosen(struct kunit *test)
{
	struct arp_candidate both[2] = {};

	KUNIT_EXPECT_EQ(test, CHOOSE(both, ARP_PAPER_RTT_WEIGHT), 0b11);
}

static struct kunit_case redundancy_cases[] = {
	KUNIT_CASE(equal_rates_part_at_thrice_the_rtt),
	KUNIT_CASE(best_is_by_rate_over_rtt),
	KUNIT_CASE(third_is_judged_against_both),
	KUNIT_CASE(weight_trades_goodput_for_rtt),
	KUNIT_CASE(best_is_chosen_even_if_unfit),
	KUNIT_CASE(unmeasured_subflows_are_all_chosen),
	{}
};

static struct kunit_suite redundancy_suite = {
	.name = "arp_redundancy",
	.test_cases = redundancy_cases,
};

kunit_test_suite(redundancy_suite);
