// SPDX-License-Identifier: GPL-2.0
#include "cbbr/bbr/window.h"
#include "flow.h"

/* Three bursts of two packets. */
#define IN_HOSTS	6U

static u32 window_after_ack(struct flow *flow)
{
	flow_ack(flow, MPTCP_MS);
	flow->ack.cwnd = cbbr_window_on_ack(&flow->model, &flow->ack);
	return flow->ack.cwnd;
}

static void target_is_the_gain_times_the_bdp(struct kunit *test)
{
	struct flow flow;

	flow_start_in_phase(&flow, CBBR_PHASE_CRUISE);
	KUNIT_EXPECT_EQ(test, cbbr_window_gain(&flow.model), 2 * MPTCP_ONE);
	KUNIT_EXPECT_EQ(test, cbbr_model_inflight(&flow.model, MPTCP_ONE, MSS), BDP + IN_HOSTS);
	flow.model.phase = CBBR_PHASE_PROBE;
	KUNIT_EXPECT_GT(test, cbbr_model_inflight(&flow.model, MPTCP_ONE, MSS), BDP + IN_HOSTS);
}

static void target_holds_at_100_gbit(struct kunit *test)
{
	struct flow flow;

	flow_start_in_phase(&flow, CBBR_PHASE_CRUISE);
	flow.ack.rate = 10000 * BW;
	flow_ack(&flow, MPTCP_MS);
	EXPECT_WITHIN_PERCENT(test, cbbr_model_inflight(&flow.model, 2 * MPTCP_ONE, MSS),
			      20000 * BDP, 1);
}

static void window_grows_by_acks_up_to_the_target(struct kunit *test)
{
	struct flow flow;

	flow_start_in_phase(&flow, CBBR_PHASE_CRUISE);
	flow.ack.cwnd = BDP;
	KUNIT_EXPECT_EQ(test, window_after_ack(&flow), BDP + flow.ack.acked);
	flow.ack.cwnd = 10 * BDP;
	KUNIT_EXPECT_EQ(test, window_after_ack(&flow), 2 * BDP + IN_HOSTS);
}

static void startup_never_cuts_the_window(struct kunit *test)
{
	struct flow flow;

	flow_start(&flow);
	flow.ack.cwnd = 10 * BDP;
	KUNIT_EXPECT_GE(test, window_after_ack(&flow), 10 * BDP);
}

static void window_is_at_least_four_packets(struct kunit *test)
{
	struct flow flow;

	flow_start_in_phase(&flow, CBBR_PHASE_CRUISE);
	flow.ack.cwnd = 1;
	KUNIT_EXPECT_EQ(test, window_after_ack(&flow), CBBR_MIN_CWND);
}

static void recovery_conserves_packets_then_restores(struct kunit *test)
{
	struct flow flow;

	flow_start_in_phase(&flow, CBBR_PHASE_CRUISE);
	cbbr_model_save_cwnd(&flow.model, flow.ack.cwnd);
	flow.ack.loss_state = CBBR_FAST_RECOVERY;
	KUNIT_EXPECT_EQ(test, window_after_ack(&flow), BDP + flow.ack.acked);
	KUNIT_EXPECT_EQ(test, window_after_ack(&flow), BDP + flow.ack.acked);

	flow_rounds(&flow, 1);
	KUNIT_EXPECT_EQ(test, window_after_ack(&flow), BDP + 2 * flow.ack.acked);
	flow.ack.loss_state = CBBR_NO_LOSS;
	KUNIT_EXPECT_GE(test, window_after_ack(&flow), 2 * BDP);
}

static void second_cut_keeps_the_first_window(struct kunit *test)
{
	struct flow flow;

	flow_start_in_phase(&flow, CBBR_PHASE_CRUISE);
	cbbr_model_save_cwnd(&flow.model, 2 * BDP);
	cbbr_model_on_timeout(&flow.model, flow.ack.now_us, MSS);
	cbbr_model_save_cwnd(&flow.model, 1);
	flow.ack.cwnd = 1;
	KUNIT_EXPECT_GE(test, window_after_ack(&flow), 2 * BDP);
}

static void probe_rtt_cuts_to_four_then_restores(struct kunit *test)
{
	struct flow flow;

	flow_start_in_phase(&flow, CBBR_PHASE_CRUISE);
	flow_enter_probe_rtt(&flow);
	KUNIT_EXPECT_EQ(test, window_after_ack(&flow), CBBR_MIN_CWND);
	flow.ack.in_flight = CBBR_MIN_CWND;
	flow_rounds(&flow, 3);
	KUNIT_EXPECT_GE(test, window_after_ack(&flow), 2 * BDP);
	KUNIT_EXPECT_EQ(test, cbbr_window_restore(&flow.model, 7), 7);
}

static struct kunit_case window_cases[] = {
	KUNIT_CASE(target_is_the_gain_times_the_bdp),
	KUNIT_CASE(target_holds_at_100_gbit),
	KUNIT_CASE(window_grows_by_acks_up_to_the_target),
	KUNIT_CASE(startup_never_cuts_the_window),
	KUNIT_CASE(window_is_at_least_four_packets),
	KUNIT_CASE(recovery_conserves_packets_then_restores),
	KUNIT_CASE(second_cut_keeps_the_first_window),
	KUNIT_CASE(probe_rtt_cuts_to_four_then_restores),
	{}
};

static struct kunit_suite window_suite = {
	.name = "cbbr_window",
	.test_cases = window_cases,
};

kunit_test_suite(window_suite);
