// SPDX-License-Identifier: GPL-2.0
#include "cbbr/shadow/share.h"
#include "flow.h"

#define FOUR_PER_RTT	(BW * 4 / BDP)

static void redundant_subflows_share_a_small_budget(struct kunit *test)
{
	u32 alone = cbbr_redundant_beta(BW, BW, 1);

	KUNIT_EXPECT_GT(test, alone, 0);
	KUNIT_EXPECT_LT(test, alone, MPTCP_ONE / 4);
	EXPECT_WITHIN_PERCENT(test, cbbr_redundant_beta(BW, BW, 4), alone / 4, 1);
	KUNIT_EXPECT_LT(test, cbbr_redundant_beta(U32_MAX, 1, 1), MPTCP_ONE / 4);
}

static void corrected_cycle_swings_around_alpha(struct kunit *test)
{
	static const u32 quarters[CBBR_PHASES] = { 3, 1, 2, 2, 2, 2, 2, 2 };
	u32 alpha = cbbr_cycle_alpha(MPTCP_ONE / 2);
	int phase;

	for (phase = 0; phase < CBBR_PHASES; phase++)
		KUNIT_EXPECT_EQ(test, cbbr_cycle_rate(phase, alpha, BW, RTT_US, MSS),
				BW * quarters[phase] / 4);
}

static void corrected_cycle_never_stops(struct kunit *test)
{
	u32 alpha = cbbr_cycle_alpha(0);
	int phase;

	for (phase = 0; phase < CBBR_PHASES; phase++)
		KUNIT_EXPECT_GE(test, cbbr_cycle_rate(phase, alpha, BW, RTT_US, MSS),
				FOUR_PER_RTT);
}

static struct kunit_case share_cases[] = {
	KUNIT_CASE(redundant_subflows_share_a_small_budget),
	KUNIT_CASE(corrected_cycle_swings_around_alpha),
	KUNIT_CASE(corrected_cycle_never_stops),
	{}
};

static struct kunit_suite share_suite = {
	.name = "cbbr_share",
	.test_cases = share_cases,
};

kunit_test_suite(share_suite);
