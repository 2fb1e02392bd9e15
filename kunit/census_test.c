// SPDX-License-Identifier: GPL-2.0
#include "cbbr/census.h"
#include "flow.h"

static u32 entitlement_of(u32 first, bool first_noisy, u32 second, bool second_noisy)
{
	struct cbbr_census census = {};

	cbbr_census_add(&census, first, first_noisy, false);
	cbbr_census_add(&census, second, second_noisy, false);
	return cbbr_entitlement(&census);
}

static void entitlement_discounts_only_a_noisy_maximum(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, entitlement_of(BW, false, 2 * BW, false), 2 * BW);
	KUNIT_EXPECT_EQ(test, entitlement_of(BW, true, 2 * BW, false), 2 * BW);
	KUNIT_EXPECT_EQ(test, entitlement_of(0, true, BW, true), BW);
	EXPECT_WITHIN_PERCENT(test, entitlement_of(BW, true, 2 * BW, true), BW * 191 / 100, 1);
}

static u32 entitlement_beside_seven(u32 best, u32 others)
{
	struct cbbr_census census = {};
	int i;

	cbbr_census_add(&census, best, true, false);
	for (i = 0; i < 7; i++)
		cbbr_census_add(&census, others, true, false);
	return cbbr_entitlement(&census);
}

static void best_of_a_crowd_counts_only_if_it_stands_out(struct kunit *test)
{
	KUNIT_EXPECT_LT(test, entitlement_beside_seven(BW * 3 / 2, BW), BW * 9 / 8);
	EXPECT_WITHIN_PERCENT(test, entitlement_beside_seven(10 * BW, BW), 10 * BW, 4);
}

static void redundant_subflow_sets_the_total_only(struct kunit *test)
{
	struct cbbr_census census = {};

	cbbr_census_add(&census, BW, false, false);
	cbbr_census_add(&census, BW, false, false);
	cbbr_census_add(&census, BW * 3 / 2, false, true);
	KUNIT_EXPECT_EQ(test, cbbr_beta(&census.active, cbbr_entitlement(&census), BW),
			MPTCP_ONE * 3 / 4);
	cbbr_census_add(&census, 10 * BW, false, true);
	KUNIT_EXPECT_EQ(test, cbbr_beta(&census.active, cbbr_entitlement(&census), BW), MPTCP_ONE);
}

static struct kunit_case census_cases[] = {
	KUNIT_CASE(entitlement_discounts_only_a_noisy_maximum),
	KUNIT_CASE(best_of_a_crowd_counts_only_if_it_stands_out),
	KUNIT_CASE(redundant_subflow_sets_the_total_only),
	{}
};

static struct kunit_suite census_suite = {
	.name = "cbbr_census",
	.test_cases = census_cases,
};

kunit_test_suite(census_suite);
