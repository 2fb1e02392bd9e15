// SPDX-License-Identifier: GPL-2.0
#include "flow.h"

static void add_round(struct cbbr_bw_filter *filter, u32 rate)
{
	cbbr_bw_filter_next_round(filter);
	cbbr_bw_filter_add(filter, rate);
}

static void higher_rate_counts_at_once(struct kunit *test)
{
	struct cbbr_bw_filter filter = {};

	add_round(&filter, 100);
	cbbr_bw_filter_add(&filter, 300);
	cbbr_bw_filter_add(&filter, 200);
	KUNIT_EXPECT_EQ(test, filter.rate[0], 300);
}

static void maximum_lasts_one_window(struct kunit *test)
{
	struct cbbr_bw_filter filter = {};
	int round;

	add_round(&filter, 300);
	for (round = 0; round < CBBR_BW_ROUNDS; round++)
		add_round(&filter, 100);
	KUNIT_EXPECT_EQ(test, filter.rate[0], 300);
	add_round(&filter, 100);
	KUNIT_EXPECT_EQ(test, filter.rate[0], 100);
}

static void second_best_succeeds_the_maximum(struct kunit *test)
{
	struct cbbr_bw_filter filter = {};
	int round;

	add_round(&filter, 300);
	for (round = 0; round <= CBBR_BW_ROUNDS; round++)
		add_round(&filter, round == CBBR_BW_ROUNDS / 2 ? 200 : 100);
	KUNIT_EXPECT_EQ(test, filter.rate[0], 200);
}

static void maximum_expires_only_with_a_sample(struct kunit *test)
{
	struct cbbr_bw_filter filter = {};
	int round;

	add_round(&filter, 300);
	/* As many as would bring an 8-bit age back to 0. */
	for (round = 0; round < 256; round++)
		cbbr_bw_filter_next_round(&filter);
	KUNIT_EXPECT_EQ(test, filter.rate[0], 300);
	cbbr_bw_filter_add(&filter, 100);
	KUNIT_EXPECT_EQ(test, filter.rate[0], 100);
}

/* Delivers @packets at once, ten times, at a mean rate of BW. */
static u32 surplus_after_clumps(struct flow *flow, u32 packets)
{
	int clump;

	flow->ack.acked = packets;
	for (clump = 0; clump < 10; clump++) {
		flow_script_ack(flow, packets * MPTCP_MS);
		cbbr_aggregation_add(&flow->model.aggregation, &flow->ack, BW);
	}
	return cbbr_aggregation_packets(&flow->model.aggregation, BW, MSS);
}

static void aggregation_is_the_size_of_a_clump(struct kunit *test)
{
	struct flow flow;

	flow_start(&flow);
	KUNIT_EXPECT_EQ(test, surplus_after_clumps(&flow, 2), 2);
	KUNIT_EXPECT_EQ(test, surplus_after_clumps(&flow, 40), 40);
}

static void aggregation_counts_real_packets_only(struct kunit *test)
{
	struct flow flow;

	flow_start(&flow);
	flow.ack.imagined = MPTCP_ONE * 3 / 4;
	KUNIT_EXPECT_EQ(test, surplus_after_clumps(&flow, 40), 10);
}

static void aggregation_does_not_bridge_an_outage(struct kunit *test)
{
	struct flow flow;

	flow_start(&flow);
	flow.ack.cwnd = 5000;
	KUNIT_EXPECT_EQ(test, surplus_after_clumps(&flow, 1000), 100);
}

static void aggregation_is_forgotten(struct kunit *test)
{
	struct flow flow;
	struct cbbr_aggregation *aggregation = &flow.model.aggregation;
	int round;

	flow_start(&flow);
	surplus_after_clumps(&flow, 40);
	for (round = 0; round < 10; round++) {
		KUNIT_EXPECT_EQ(test, cbbr_aggregation_packets(aggregation, BW, MSS), 40);
		cbbr_aggregation_next_round(aggregation);
	}
	KUNIT_EXPECT_EQ(test, cbbr_aggregation_packets(aggregation, BW, MSS), 0);
}

static struct kunit_case filter_cases[] = {
	KUNIT_CASE(higher_rate_counts_at_once),
	KUNIT_CASE(maximum_lasts_one_window),
	KUNIT_CASE(second_best_succeeds_the_maximum),
	KUNIT_CASE(maximum_expires_only_with_a_sample),
	KUNIT_CASE(aggregation_is_the_size_of_a_clump),
	KUNIT_CASE(aggregation_counts_real_packets_only),
	KUNIT_CASE(aggregation_does_not_bridge_an_outage),
	KUNIT_CASE(aggregation_is_forgotten),
	{}
};

static struct kunit_suite filter_suite = {
	.name = "cbbr_filter",
	.test_cases = filter_cases,
};

kunit_test_suite(filter_suite);
