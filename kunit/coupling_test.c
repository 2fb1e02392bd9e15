// SPDX-License-Identifier: GPL-2.0
#include "cbbr/coupling/coupling.h"
#include "flow.h"

#define FOUR_PER_RTT	(BW * 4 / BDP)

static u32 beta_beside(u32 bw, u32 other)
{
	struct cbbr_pool pool = {};

	cbbr_pool_add(&pool, bw);
	cbbr_pool_add(&pool, other);
	return cbbr_beta(&pool, pool.best, bw);
}

static void beta_follows_the_equation(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, beta_beside(BW, 0), MPTCP_ONE);
	KUNIT_EXPECT_EQ(test, beta_beside(BW, BW), MPTCP_ONE / 2);
	KUNIT_EXPECT_EQ(test, beta_beside(2 * BW, BW), MPTCP_ONE * 4 / 5);
	KUNIT_EXPECT_EQ(test, beta_beside(BW, 2 * BW), MPTCP_ONE * 2 / 5);
}

static void unmeasured_subflows_are_uncoupled(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, beta_beside(0, 0), MPTCP_ONE);
}

static void pool_takes_255_subflows_at_the_top_rate(struct kunit *test)
{
	struct cbbr_pool pool = {};
	int i;

	for (i = 0; i < 255; i++)
		cbbr_pool_add(&pool, U32_MAX);
	EXPECT_WITHIN_PERCENT(test, cbbr_beta(&pool, U32_MAX, U32_MAX), MPTCP_ONE / 255, 1);
}

static void published_alpha_follows_the_equation(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, cbbr_alpha(MPTCP_ONE), MPTCP_ONE);
	KUNIT_EXPECT_EQ(test, cbbr_alpha(MPTCP_ONE / 2), MPTCP_ONE / 3);
	KUNIT_EXPECT_EQ(test, cbbr_alpha(MPTCP_ONE / 4), 0);
	KUNIT_EXPECT_EQ(test, cbbr_alpha(0), -(s32)(MPTCP_ONE / 3));
}

static void published_cycle_scales_only_the_cruise(struct kunit *test)
{
	static const u32 quarters[CBBR_PHASES] = { 5, 3, 2, 2, 2, 2, 2, 2 };
	int phase;

	for (phase = 0; phase < CBBR_PHASES; phase++)
		KUNIT_EXPECT_EQ(test, cbbr_coupled_rate(phase, MPTCP_ONE / 2, BW, RTT_US, MSS),
				BW * quarters[phase] / 4);
}

static void published_floor_is_four_packets_per_rtt(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, cbbr_coupled_rate(CBBR_PHASE_CRUISE, 0, BW, RTT_US, MSS),
			FOUR_PER_RTT);
	KUNIT_EXPECT_EQ(test, cbbr_coupled_rate(CBBR_PHASE_CRUISE, -9999, BW, RTT_US, MSS),
			FOUR_PER_RTT);
}

static struct kunit_case coupling_cases[] = {
	KUNIT_CASE(beta_follows_the_equation),
	KUNIT_CASE(unmeasured_subflows_are_uncoupled),
	KUNIT_CASE(pool_takes_255_subflows_at_the_top_rate),
	KUNIT_CASE(published_alpha_follows_the_equation),
	KUNIT_CASE(published_cycle_scales_only_the_cruise),
	KUNIT_CASE(published_floor_is_four_packets_per_rtt),
	{}
};

static struct kunit_suite coupling_suite = {
	.name = "cbbr_coupling",
	.test_cases = coupling_cases,
};

kunit_test_suite(coupling_suite);
