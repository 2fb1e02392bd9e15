// SPDX-License-Identifier: GPL-2.0
#include "flow.h"

/* Each round takes RTT_US, and has one ACK. */
static void rounds(struct flow *flow, unsigned int count, u32 acked, u32 lost)
{
	flow->ack.acked = acked;
	flow->ack.lost = lost;
	while (count--) {
		flow_script_ack(flow, RTT_US);
		cbbr_policer_on_ack(&flow->model.policer, &flow->ack, true);
	}
}

static void two_lossy_intervals_at_one_rate(struct kunit *test)
{
	struct flow flow;

	flow_start(&flow);
	rounds(&flow, 8, 50, 20);
	KUNIT_EXPECT_FALSE(test, !!flow.model.policer.detected);
	rounds(&flow, 1, 50, 20);
	KUNIT_EXPECT_TRUE(test, !!flow.model.policer.detected);
	KUNIT_EXPECT_EQ(test, cbbr_model_bw(&flow.model), 5 * MBIT);
}

static void light_loss_is_no_policer(struct kunit *test)
{
	struct flow flow;
	int round;

	flow_start(&flow);
	for (round = 0; round < 100; round++) {
		rounds(&flow, 1, 50, 5);
		KUNIT_ASSERT_FALSE(test, !!flow.model.policer.detected);
	}
}

static void differing_rates_are_no_policer(struct kunit *test)
{
	struct flow flow;

	flow_start(&flow);
	rounds(&flow, 5, 50, 20);
	rounds(&flow, 4, 70, 30);
	KUNIT_EXPECT_FALSE(test, !!flow.model.policer.detected);
	rounds(&flow, 4, 70, 30);
	KUNIT_EXPECT_EQ(test, cbbr_model_bw(&flow.model), 7 * MBIT);
}

static void lack_of_data_voids_the_evidence(struct kunit *test)
{
	struct flow flow;

	flow_start(&flow);
	rounds(&flow, 7, 50, 20);
	flow.ack.app_limited = true;
	rounds(&flow, 1, 50, 20);
	flow.ack.app_limited = false;
	rounds(&flow, 5, 50, 20);
	KUNIT_EXPECT_FALSE(test, !!flow.model.policer.detected);
}

static void detection_lasts_48_rounds(struct kunit *test)
{
	struct flow flow;

	flow_start(&flow);
	rounds(&flow, 9, 50, 20);
	rounds(&flow, 47, 50, 0);
	KUNIT_EXPECT_TRUE(test, !!flow.model.policer.detected);
	rounds(&flow, 1, 50, 0);
	KUNIT_EXPECT_FALSE(test, !!flow.model.policer.detected);
}

static void policed_flow_does_not_probe(struct kunit *test)
{
	struct flow flow;

	flow_start_in_phase(&flow, CBBR_PHASE_PROBE);
	rounds(&flow, 9, 50, 20);
	KUNIT_EXPECT_EQ(test, cbbr_model_rate(&flow.model), 5 * MBIT);
}

static void undone_losses_lift_the_detection(struct kunit *test)
{
	struct flow flow;

	flow_start_in_phase(&flow, CBBR_PHASE_CRUISE);
	rounds(&flow, 9, 50, 20);
	cbbr_model_on_undo(&flow.model);
	KUNIT_EXPECT_EQ(test, cbbr_model_rate(&flow.model), BW);
}

static struct kunit_case policer_cases[] = {
	KUNIT_CASE(two_lossy_intervals_at_one_rate),
	KUNIT_CASE(light_loss_is_no_policer),
	KUNIT_CASE(differing_rates_are_no_policer),
	KUNIT_CASE(lack_of_data_voids_the_evidence),
	KUNIT_CASE(detection_lasts_48_rounds),
	KUNIT_CASE(policed_flow_does_not_probe),
	KUNIT_CASE(undone_losses_lift_the_detection),
	{}
};

static struct kunit_suite policer_suite = {
	.name = "cbbr_policer",
	.test_cases = policer_cases,
};

kunit_test_suite(policer_suite);
