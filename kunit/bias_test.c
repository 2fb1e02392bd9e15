// SPDX-License-Identifier: GPL-2.0
#include "cbbr/shadow/bias.h"
#include "flow.h"

static void count_rounds(struct cbbr_bias *bias, u32 rounds, u32 lost_percent)
{
	const struct cbbr_ack ack = { .acked = 100 - lost_percent, .lost = lost_percent };

	while (rounds--)
		cbbr_bias_count(bias, &ack);
}

static s32 discount(u32 lost_percent, u32 beta, u32 whole_packets)
{
	struct cbbr_bias bias = {};

	count_rounds(&bias, 100, lost_percent);
	cbbr_bias_assess(&bias, beta, whole_packets);
	return bias.discount;
}

static void whole_flow_has_no_bias(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, discount(0, MPTCP_ONE, BDP), 0);
	KUNIT_EXPECT_EQ(test, discount(10, MPTCP_ONE, BDP), 0);
}

static void fewer_packets_read_higher(struct kunit *test)
{
	s32 usual = discount(5, MPTCP_ONE / 2, BDP / 2);

	KUNIT_EXPECT_GT(test, usual, 0);
	KUNIT_EXPECT_GT(test, discount(5, MPTCP_ONE / 4, BDP / 2), usual);
	KUNIT_EXPECT_LT(test, discount(5, MPTCP_ONE / 2, BDP), usual);
	KUNIT_EXPECT_EQ(test, discount(0, MPTCP_ONE / 2, BDP / 2), 0);
}

static void many_packets_get_their_extra_losses_back(struct kunit *test)
{
	struct cbbr_bias bias = { .discount = discount(5, MPTCP_ONE / 2, 100 * BDP) };

	KUNIT_EXPECT_GT(test, cbbr_bias_correct(&bias, BW), BW);
	KUNIT_EXPECT_LT(test, cbbr_bias_correct(&bias, BW), BW + BW / 40);
	bias.discount = discount(90, MPTCP_ONE / 4, 100 * BDP);
	KUNIT_EXPECT_LT(test, cbbr_bias_correct(&bias, BW), BW + BW / 16);
}

static void discount_leaves_the_probe_a_gain(struct kunit *test)
{
	s32 most = max(discount(100, 0, 0), discount(50, 1, BDP));

	KUNIT_EXPECT_GT(test, mptcp_scale(MPTCP_ONE - most, cbbr_phase_gain(CBBR_PHASE_PROBE)),
			MPTCP_ONE);
}

static void old_losses_are_forgotten(struct kunit *test)
{
	const struct cbbr_ack flood = { .acked = U32_MAX, .lost = U32_MAX };
	struct cbbr_bias bias = {};

	cbbr_bias_count(&bias, &flood);
	cbbr_bias_assess(&bias, MPTCP_ONE / 2, BDP);
	EXPECT_WITHIN_PERCENT(test, bias.discount, discount(50, MPTCP_ONE / 2, BDP), 1);
	count_rounds(&bias, 1000, 0);
	cbbr_bias_assess(&bias, MPTCP_ONE / 2, BDP);
	KUNIT_EXPECT_EQ(test, bias.discount, discount(0, MPTCP_ONE / 2, BDP));
}

static void rare_losses_are_not_rounded_away(struct kunit *test)
{
	const struct cbbr_ack loss = { .lost = 1 };
	struct cbbr_bias bias = {};

	cbbr_bias_count(&bias, &loss);
	count_rounds(&bias, 11, 0);
	KUNIT_EXPECT_GT(test, bias.lost, 0);
}

static struct kunit_case bias_cases[] = {
	KUNIT_CASE(whole_flow_has_no_bias),
	KUNIT_CASE(fewer_packets_read_higher),
	KUNIT_CASE(many_packets_get_their_extra_losses_back),
	KUNIT_CASE(discount_leaves_the_probe_a_gain),
	KUNIT_CASE(old_losses_are_forgotten),
	KUNIT_CASE(rare_losses_are_not_rounded_away),
	{}
};

static struct kunit_suite bias_suite = {
	.name = "cbbr_bias",
	.test_cases = bias_cases,
};

kunit_test_suite(bias_suite);
