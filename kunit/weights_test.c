// SPDX-License-Identifier: GPL-2.0
#include "cbbr/shadow/weights.h"
#include "flow.h"

/* A BDP of whole packets is in flight. */
static void start(struct flow *flow, struct cbbr_weights *weights)
{
	flow_start(flow);
	cbbr_weights_init(weights, START_COUNT, START_COUNT);
}

/* Returns the last of @acks ACKs, each for two packets, as the model sees it. */
static struct cbbr_ack enlarged(struct flow *flow, struct cbbr_weights *weights, u32 acks)
{
	struct cbbr_ack whole = {};
	struct cbbr_flight flight;

	while (acks--) {
		flow_script_ack(flow, 2 * MPTCP_MS);
		whole = flow->ack;
		cbbr_weights_enlarge(weights, &whole, &flight);
	}
	return whole;
}

static void weight_one_changes_nothing(struct kunit *test)
{
	struct cbbr_weights weights;
	struct cbbr_ack whole;
	struct flow flow;

	start(&flow, &weights);
	flow.ack.lost = 3;
	whole = enlarged(&flow, &weights, 1);
	KUNIT_EXPECT_EQ(test, whole.rate, flow.ack.rate);
	KUNIT_EXPECT_EQ(test, whole.acked, flow.ack.acked);
	KUNIT_EXPECT_EQ(test, whole.lost, flow.ack.lost);
	KUNIT_EXPECT_EQ(test, whole.in_flight, flow.ack.in_flight);
	KUNIT_EXPECT_EQ(test, whole.prior_in_flight, flow.ack.prior_in_flight);
}

static void steady_weight_scales_every_count(struct kunit *test)
{
	struct cbbr_weights weights;
	struct cbbr_ack whole;
	struct flow flow;

	start(&flow, &weights);
	cbbr_weights_reweigh(&weights, flow.ack.sent, 4 * BW, BW);
	flow.ack.lost = 3;
	whole = enlarged(&flow, &weights, 2 * BDP);
	KUNIT_EXPECT_EQ(test, whole.rate, 4 * BW);
	KUNIT_EXPECT_EQ(test, whole.acked, 4 * flow.ack.acked);
	KUNIT_EXPECT_EQ(test, whole.lost, 4 * flow.ack.lost);
	KUNIT_EXPECT_EQ(test, whole.in_flight, 4 * BDP);
	KUNIT_EXPECT_EQ(test, cbbr_weights_part(&weights, 4 * BW), BW);
}

static void packet_keeps_the_weight_it_left_with(struct kunit *test)
{
	struct cbbr_weights weights;
	struct cbbr_ack whole;
	struct flow flow;

	start(&flow, &weights);
	cbbr_weights_reweigh(&weights, flow.ack.sent, 3 * BW, BW);

	/* Half of the flight is new, and none of that has arrived. */
	whole = enlarged(&flow, &weights, BDP / 4);
	KUNIT_EXPECT_EQ(test, whole.in_flight, 2 * BDP);
	KUNIT_EXPECT_EQ(test, whole.rate, BW);

	/* Half of the sample is new. */
	whole = enlarged(&flow, &weights, BDP / 2);
	KUNIT_EXPECT_EQ(test, whole.in_flight, 3 * BDP);
	KUNIT_EXPECT_EQ(test, whole.rate, 2 * BW);
}

static void fractions_of_packets_carry_over(struct kunit *test)
{
	struct cbbr_weights weights;
	struct flow flow;
	u32 acked = 0;
	int i;

	start(&flow, &weights);
	cbbr_weights_reweigh(&weights, flow.ack.sent, BW * 5 / 4, BW);
	enlarged(&flow, &weights, BDP);
	for (i = 0; i < 100; i++)
		acked += enlarged(&flow, &weights, 1).acked;
	KUNIT_EXPECT_EQ(test, acked, 250);
}

static void unused_weights_push_no_history_out(struct kunit *test)
{
	struct cbbr_weights weights;
	struct flow flow;
	int i;

	start(&flow, &weights);
	for (i = 2; i < 4 * CBBR_EPOCHS; i++)
		cbbr_weights_reweigh(&weights, flow.ack.sent, i * BW, BW);
	KUNIT_EXPECT_EQ(test, enlarged(&flow, &weights, 1).rate, BW);
}

static void zero_rates_leave_a_usable_weight(struct kunit *test)
{
	struct cbbr_weights weights;

	cbbr_weights_init(&weights, 0, 0);
	cbbr_weights_reweigh(&weights, 1, BW, 0);
	KUNIT_EXPECT_GT(test, cbbr_weights_part(&weights, BW), 0);
	KUNIT_EXPECT_LT(test, cbbr_weights_part(&weights, BW), BW / 100);
	cbbr_weights_reweigh(&weights, 2, 0, 0);
	KUNIT_EXPECT_EQ(test, cbbr_weights_part(&weights, BW), BW);
}

static struct kunit_case weights_cases[] = {
	KUNIT_CASE(weight_one_changes_nothing),
	KUNIT_CASE(steady_weight_scales_every_count),
	KUNIT_CASE(packet_keeps_the_weight_it_left_with),
	KUNIT_CASE(fractions_of_packets_carry_over),
	KUNIT_CASE(unused_weights_push_no_history_out),
	KUNIT_CASE(zero_rates_leave_a_usable_weight),
	{}
};

static struct kunit_suite weights_suite = {
	.name = "cbbr_weights",
	.test_cases = weights_cases,
};

kunit_test_suite(weights_suite);
