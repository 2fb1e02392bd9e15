// SPDX-License-Identifier: GPL-2.0
#include "cbbr/shadow/late_start.h"
#include "flow.h"

static void watch(struct cbbr_late_start *late, struct flow *flow, u32 elapsed_us)
{
	flow_script_ack(flow, elapsed_us);
	if (late->rtt_us)
		cbbr_late_start_watch(late, &flow->model, &flow->ack);
	cbbr_model_on_ack(&flow->model, &flow->ack);
}

/* It joins @rtts late, and its STARTUP sees the RTT at @percent of the handshake's. */
static struct cbbr_late_start after_startup(u32 rtts, u32 percent)
{
	struct cbbr_late_start late;
	struct flow flow;

	flow_start(&flow);
	cbbr_late_start_init(&late, flow.ack.now_us - rtts * RTT_US, flow.ack.now_us, RTT_US);
	flow.ack.srtt_us = RTT_US / 100 * percent;
	watch(&late, &flow, MPTCP_MS);
	return late;
}

static u32 catch_up(struct cbbr_late_start *late, u32 bw, u32 train_rate)
{
	const struct cbbr_train train = { .rate = train_rate, .batches = !!train_rate };

	return cbbr_late_start_catch_up(late, bw, &train);
}

static u32 target(u32 rtts, u32 percent)
{
	struct cbbr_late_start late = after_startup(rtts, percent);

	return cbbr_late_start_target(&late, BW);
}

static void head_start_grows_with_lateness_up_to_a_limit(struct kunit *test)
{
	KUNIT_EXPECT_GT(test, target(1, 200), 2 * BW);
	KUNIT_EXPECT_GT(test, target(3, 200), target(1, 200));
	KUNIT_EXPECT_EQ(test, target(10, 200), 6 * BW);
}

static void no_head_start_without_a_race(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, target(3, 105), BW);
	KUNIT_EXPECT_EQ(test, target(100, 200), BW);
}

static void lift_is_bounded_by_the_head_start_and_the_link(struct kunit *test)
{
	struct cbbr_late_start late = after_startup(3, 200);

	KUNIT_EXPECT_EQ(test, catch_up(&late, BW, 100 * BW), target(3, 200));
	KUNIT_EXPECT_FALSE(test, cbbr_late_start_wants_train(&late));

	late = after_startup(3, 200);
	KUNIT_EXPECT_EQ(test, catch_up(&late, BW, 8 * BW), 3 * BW);
	EXPECT_WITHIN_PERCENT(test, catch_up(&late, 3 * BW, 100 * BW), target(3, 200), 1);
}

static void idle_path_gives_no_lift_and_gets_one_train(struct kunit *test)
{
	struct cbbr_late_start late = after_startup(3, 200);

	KUNIT_EXPECT_EQ(test, catch_up(&late, BW, BW), BW);
	KUNIT_EXPECT_FALSE(test, cbbr_late_start_wants_train(&late));
}

static void untimed_trains_are_repeated_but_not_for_ever(struct kunit *test)
{
	struct cbbr_late_start late = after_startup(3, 200);
	int trains = 0;

	while (cbbr_late_start_wants_train(&late) && ++trains < 10)
		KUNIT_EXPECT_EQ(test, catch_up(&late, BW, 0), BW);
	KUNIT_EXPECT_EQ(test, trains, 3);
}

static void join_in_phase(struct cbbr_late_start *late, struct flow *flow, u32 handshake_us)
{
	flow_start_in_phase(flow, CBBR_PHASE_CRUISE);
	cbbr_late_start_init(late, flow->ack.now_us - 100 * RTT_US, flow->ack.now_us, handshake_us);
	watch(late, flow, MPTCP_MS);
}

static void joining_in_a_queue_stops_growth_until_probe_rtt(struct kunit *test)
{
	struct cbbr_late_start late;
	struct flow flow;

	join_in_phase(&late, &flow, RTT_US);
	KUNIT_EXPECT_EQ(test, cbbr_late_start_limit(&late, 2 * BW), MPTCP_INFINITE);

	join_in_phase(&late, &flow, 2 * RTT_US);
	KUNIT_EXPECT_EQ(test, cbbr_late_start_limit(&late, 2 * BW), BW);
	KUNIT_EXPECT_EQ(test, cbbr_late_start_limit(&late, 8 * BW), 3 * BW);
	flow_enter_probe_rtt(&flow);
	watch(&late, &flow, MPTCP_MS);
	KUNIT_EXPECT_EQ(test, cbbr_late_start_limit(&late, 2 * BW), MPTCP_INFINITE);
}

static u32 limit_when_short_of_data(u32 rtt_us)
{
	struct cbbr_late_start late;
	struct flow flow;

	join_in_phase(&late, &flow, 2 * RTT_US);
	flow.ack.app_limited = true;
	flow.ack.rtt_us = rtt_us;
	watch(&late, &flow, MPTCP_MS);
	return cbbr_late_start_limit(&late, 2 * BW);
}

static void slow_handshake_holds_nothing_back_once_the_queue_is_gone(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, limit_when_short_of_data(2 * RTT_US), BW);
	KUNIT_EXPECT_EQ(test, limit_when_short_of_data(RTT_US), MPTCP_INFINITE);
}

static void jitter_does_not_keep_it_held(struct kunit *test)
{
	struct cbbr_late_start late;
	struct flow flow;

	join_in_phase(&late, &flow, 2 * RTT_US);
	flow.ack.srtt_us = RTT_US * 3 / 2;
	flow.ack.rtt_us = flow.ack.srtt_us;
	watch(&late, &flow, 3 * MPTCP_SECOND);
	watch(&late, &flow, MPTCP_MS);
	KUNIT_EXPECT_EQ(test, cbbr_late_start_limit(&late, 2 * BW), BW);
	flow.ack.rtt_us = RTT_US;
	watch(&late, &flow, MPTCP_MS);
	flow.ack.rtt_us = flow.ack.srtt_us;
	watch(&late, &flow, MPTCP_MS);
	KUNIT_EXPECT_EQ(test, cbbr_late_start_limit(&late, 2 * BW), MPTCP_INFINITE);
}

static void pauses_that_spare_it_probe_rtt_do_not_keep_it_held(struct kunit *test)
{
	struct cbbr_late_start late;
	struct flow flow;
	int second;

	join_in_phase(&late, &flow, 2 * RTT_US);
	flow.ack.app_limited = true;
	for (second = 0; second < 3; second++)
		watch(&late, &flow, MPTCP_SECOND);
	flow.ack.app_limited = false;
	flow.ack.rtt_us = RTT_US * 3 / 2;
	watch(&late, &flow, MPTCP_MS);
	KUNIT_EXPECT_EQ(test, cbbr_late_start_limit(&late, 2 * BW), MPTCP_INFINITE);
}

static enum cbbr_mode mode_after_rtt_falls(u32 after_us, u32 percent)
{
	struct cbbr_late_start late;
	struct flow flow;

	join_in_phase(&late, &flow, RTT_US);
	watch(&late, &flow, after_us);
	flow.ack.rtt_us = RTT_US / 100 * percent;
	watch(&late, &flow, MPTCP_MS);
	watch(&late, &flow, MPTCP_MS);
	return flow.model.mode;
}

static void joins_the_others_rtt_probe_but_not_their_drain(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, mode_after_rtt_falls(8 * MPTCP_SECOND, 60), CBBR_PROBE_RTT);
	KUNIT_EXPECT_EQ(test, mode_after_rtt_falls(8 * MPTCP_SECOND, 97), CBBR_PROBE_BW);
	KUNIT_EXPECT_EQ(test, mode_after_rtt_falls(MPTCP_SECOND, 60), CBBR_PROBE_BW);
}

/* Its mode once a second STARTUP that began at @bw has got to @reached. */
static enum cbbr_mode mode_in_retry(u32 bw, u32 reached)
{
	struct cbbr_late_start late = after_startup(10, 200);
	struct flow flow;

	flow_start_in_phase(&flow, CBBR_PHASE_CRUISE);
	cbbr_bw_filter_cap(&flow.model.bw, bw);
	cbbr_late_start_retry(&late, &flow.model, MSS);
	flow.ack.rate = reached;
	flow.ack.in_flight = 100 * BDP;
	watch(&late, &flow, MPTCP_MS);
	watch(&late, &flow, MPTCP_MS);
	return flow.model.mode;
}

static void second_startup_ends_at_the_head_start(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, mode_in_retry(BW, 5 * BW), CBBR_STARTUP);
	KUNIT_EXPECT_EQ(test, mode_in_retry(BW, 6 * BW), CBBR_DRAIN);
}

static void head_start_counts_from_the_initial_window_at_least(struct kunit *test)
{
	u32 initial = BW / BDP * CBBR_INITIAL_CWND;

	KUNIT_EXPECT_EQ(test, mode_in_retry(initial / 10, 5 * initial), CBBR_STARTUP);
	KUNIT_EXPECT_EQ(test, mode_in_retry(initial / 10, 7 * initial), CBBR_DRAIN);
}

static struct kunit_case late_start_cases[] = {
	KUNIT_CASE(head_start_grows_with_lateness_up_to_a_limit),
	KUNIT_CASE(no_head_start_without_a_race),
	KUNIT_CASE(lift_is_bounded_by_the_head_start_and_the_link),
	KUNIT_CASE(idle_path_gives_no_lift_and_gets_one_train),
	KUNIT_CASE(untimed_trains_are_repeated_but_not_for_ever),
	KUNIT_CASE(joining_in_a_queue_stops_growth_until_probe_rtt),
	KUNIT_CASE(slow_handshake_holds_nothing_back_once_the_queue_is_gone),
	KUNIT_CASE(jitter_does_not_keep_it_held),
	KUNIT_CASE(pauses_that_spare_it_probe_rtt_do_not_keep_it_held),
	KUNIT_CASE(joins_the_others_rtt_probe_but_not_their_drain),
	KUNIT_CASE(second_startup_ends_at_the_head_start),
	KUNIT_CASE(head_start_counts_from_the_initial_window_at_least),
	{}
};

static struct kunit_suite late_start_suite = {
	.name = "cbbr_late_start",
	.test_cases = late_start_cases,
};

kunit_test_suite(late_start_suite);
