// SPDX-License-Identifier: GPL-2.0
#include "flow.h"

#define EXPECT_MODE(test, flow, expected) \
	KUNIT_EXPECT_EQ(test, (int)(flow).model.mode, expected)

static void startup_lasts_while_the_rate_grows(struct kunit *test)
{
	struct flow flow;
	int round;

	flow_start(&flow);
	for (round = 0; round < 20; round++) {
		flow.ack.rate += flow.ack.rate / 3;
		flow_rounds(&flow, 1);
	}
	EXPECT_MODE(test, flow, CBBR_STARTUP);
	EXPECT_WITHIN_PERCENT(test, cbbr_model_rate(&flow.model),
			      div_u64(flow.ack.rate * 2885ULL, 1000), 1);
}

static void three_flat_rounds_end_startup(struct kunit *test)
{
	struct flow flow;

	flow_start(&flow);
	flow.ack.in_flight = 3 * BDP;
	flow_rounds(&flow, 3);
	EXPECT_MODE(test, flow, CBBR_STARTUP);
	flow_rounds(&flow, 1);
	EXPECT_MODE(test, flow, CBBR_DRAIN);
	EXPECT_WITHIN_PERCENT(test, cbbr_model_rate(&flow.model), BW * 1000 / 2885, 1);

	flow.ack.in_flight = BDP;
	flow_ack(&flow, MPTCP_MS);
	EXPECT_MODE(test, flow, CBBR_PROBE_BW);
}

static void lack_of_data_prolongs_startup(struct kunit *test)
{
	struct flow flow;

	flow_start(&flow);
	flow.ack.app_limited = true;
	flow_rounds(&flow, 20);
	EXPECT_MODE(test, flow, CBBR_STARTUP);
	flow.ack.end_startup = true;
	flow_rounds(&flow, 4);
	EXPECT_MODE(test, flow, CBBR_PROBE_BW);
}

static void timeout_restarts_the_plateau(struct kunit *test)
{
	struct flow flow;

	flow_start(&flow);
	flow_rounds(&flow, 3);
	cbbr_model_on_timeout(&flow.model, flow.ack.now_us, MSS);
	flow_rounds(&flow, 3);
	EXPECT_MODE(test, flow, CBBR_STARTUP);
}

static void cycle_starts_anywhere_but_the_drain(struct kunit *test)
{
	unsigned long phases = 0;
	struct flow flow;
	u32 random;

	for (random = 0; random < 100; random++) {
		flow_start(&flow);
		flow.ack.random = random;
		flow_rounds(&flow, 4);
		phases |= BIT(flow.model.phase);
	}
	KUNIT_EXPECT_EQ(test, phases, 0xff & ~BIT(CBBR_PHASE_DRAIN));
}

static void cycle_probes_drains_and_cruises(struct kunit *test)
{
	static const u32 quarters[] = { 5, 3, 4, 4, 4, 4, 4, 4, 5 };
	struct flow flow;
	int i;

	flow_start_in_phase(&flow, CBBR_PHASE_PROBE);
	flow.ack.prior_in_flight = 2 * BDP;
	for (i = 0; i < ARRAY_SIZE(quarters); i++) {
		flow_ack(&flow, MPTCP_MS);
		KUNIT_EXPECT_EQ(test, cbbr_model_rate(&flow.model), BW * quarters[i] / 4);
		flow_rounds(&flow, 1);
	}
}

static void varied_cycle_repeats_or_skips_a_cruise(struct kunit *test)
{
	unsigned long next_phases = 0;
	struct flow flow;
	u32 random;

	for (random = 0; random < 100; random++) {
		flow_start_in_phase(&flow, CBBR_PHASE_CRUISE);
		flow.ack.vary_cycle = true;
		flow.ack.random = random;
		flow_rounds(&flow, 1);
		next_phases |= BIT(flow.model.phase);
	}
	KUNIT_EXPECT_EQ(test, next_phases, GENMASK(CBBR_PHASE_CRUISE + 2, CBBR_PHASE_CRUISE));
}

static void probe_waits_for_its_packets_or_a_loss(struct kunit *test)
{
	struct flow flow;

	flow_start_in_phase(&flow, CBBR_PHASE_PROBE);
	flow_rounds(&flow, 3);
	KUNIT_EXPECT_EQ(test, (int)flow.model.phase, CBBR_PHASE_PROBE);
	flow.ack.lost = 1;
	flow_ack(&flow, MPTCP_MS);
	KUNIT_EXPECT_EQ(test, (int)flow.model.phase, CBBR_PHASE_DRAIN);
}

static void drain_ends_with_the_queue(struct kunit *test)
{
	struct flow flow;

	flow_start_in_phase(&flow, CBBR_PHASE_DRAIN);
	flow_ack(&flow, MPTCP_MS);
	KUNIT_EXPECT_EQ(test, (int)flow.model.phase, CBBR_PHASE_CRUISE);
}

static void timed_phases_last_one_rtt(struct kunit *test)
{
	struct flow flow;

	flow_start_in_phase(&flow, CBBR_PHASE_PROBE);
	flow.ack.timed_phases = true;
	flow_rounds(&flow, 1);
	flow_ack(&flow, RTT_US / 2);
	KUNIT_EXPECT_EQ(test, (int)flow.model.phase, CBBR_PHASE_DRAIN);
}

static void samples_short_of_data_only_raise(struct kunit *test)
{
	struct flow flow;

	flow_start_in_phase(&flow, CBBR_PHASE_CRUISE);
	flow.ack.app_limited = true;
	flow.ack.rate = BW / 2;
	flow_rounds(&flow, 2 * CBBR_BW_ROUNDS);
	KUNIT_EXPECT_EQ(test, cbbr_model_bw(&flow.model), BW);
	flow.ack.rate = 2 * BW;
	flow_rounds(&flow, 1);
	KUNIT_EXPECT_EQ(test, cbbr_model_bw(&flow.model), 2 * BW);
}

static void bandwidth_follows_a_slower_path(struct kunit *test)
{
	struct flow flow;

	flow_start_in_phase(&flow, CBBR_PHASE_CRUISE);
	flow.ack.rate = BW / 2;
	flow_rounds(&flow, CBBR_BW_ROUNDS + 1);
	KUNIT_EXPECT_EQ(test, cbbr_model_bw(&flow.model), BW / 2);
}

static void rtt_falls_at_once_and_rises_when_stale(struct kunit *test)
{
	struct flow flow;

	flow_start_in_phase(&flow, CBBR_PHASE_CRUISE);
	flow.ack.rtt_us = RTT_US / 2;
	flow_ack(&flow, MPTCP_MS);
	flow.ack.rtt_us = 2 * RTT_US;
	flow_ack(&flow, CBBR_MIN_RTT_LIFE_US);
	KUNIT_EXPECT_EQ(test, flow.model.min_rtt_us, RTT_US / 2);

	flow.ack.delayed = true;
	flow_ack(&flow, 1);
	KUNIT_EXPECT_EQ(test, flow.model.min_rtt_us, RTT_US / 2);
	flow.ack.delayed = false;
	flow_ack(&flow, 1);
	KUNIT_EXPECT_EQ(test, flow.model.min_rtt_us, 2 * RTT_US);
}

static void probe_rtt_holds_200_ms_at_four_packets(struct kunit *test)
{
	struct flow flow;

	flow_start_in_phase(&flow, CBBR_PHASE_CRUISE);
	flow_enter_probe_rtt(&flow);
	flow_rounds(&flow, 5);
	EXPECT_MODE(test, flow, CBBR_PROBE_RTT);

	flow.ack.in_flight = CBBR_MIN_CWND;
	flow_rounds(&flow, 2);
	EXPECT_MODE(test, flow, CBBR_PROBE_RTT);
	flow_rounds(&flow, 1);
	EXPECT_MODE(test, flow, CBBR_PROBE_BW);
}

static void probe_rtt_holds_a_round_then_resumes_startup(struct kunit *test)
{
	struct flow flow;

	flow_start(&flow);
	flow.ack.in_flight = CBBR_MIN_CWND;
	flow_enter_probe_rtt(&flow);
	flow_ack(&flow, MPTCP_SECOND);
	EXPECT_MODE(test, flow, CBBR_PROBE_RTT);
	flow_rounds(&flow, 1);
	EXPECT_MODE(test, flow, CBBR_STARTUP);
}

static void idling_stands_in_for_probe_rtt(struct kunit *test)
{
	struct flow flow;

	flow_start_in_phase(&flow, CBBR_PHASE_CRUISE);
	flow.ack.now_us += 2 * CBBR_MIN_RTT_LIFE_US;
	cbbr_model_on_restart(&flow.model, flow.ack.now_us, 0);
	flow_rounds(&flow, 2);
	EXPECT_MODE(test, flow, CBBR_PROBE_BW);
}

static void probe_rtt_waits_after_a_timeout(struct kunit *test)
{
	struct flow flow;

	flow_start_in_phase(&flow, CBBR_PHASE_CRUISE);
	flow.ack.now_us += 2 * CBBR_MIN_RTT_LIFE_US;
	cbbr_model_on_timeout(&flow.model, flow.ack.now_us, flow.ack.mss);
	flow_rounds(&flow, 5);
	EXPECT_MODE(test, flow, CBBR_PROBE_BW);
	flow_rounds(&flow, 10);
	EXPECT_MODE(test, flow, CBBR_PROBE_RTT);
}

static void thin_flow_probes_the_rtt_only_behind_a_queue(struct kunit *test)
{
	const unsigned int rounds = CBBR_MIN_RTT_LIFE_US / RTT_US + 5;
	struct flow flow;

	flow_start_in_phase(&flow, CBBR_PHASE_CRUISE);
	flow.ack.app_limited = true;
	flow_rounds(&flow, rounds);
	EXPECT_MODE(test, flow, CBBR_PROBE_BW);

	flow.ack.rtt_us = RTT_US + RTT_US / 8;
	flow_rounds(&flow, rounds);
	EXPECT_MODE(test, flow, CBBR_PROBE_RTT);
}

static void thin_stream_follows_the_rtt_without_a_pause(struct kunit *test)
{
	struct flow flow;
	int round;

	flow_start_in_phase(&flow, CBBR_PHASE_CRUISE);
	flow.ack.app_limited = true;
	flow.ack.thin = true;
	flow.ack.rtt_us = 2 * RTT_US;
	for (round = 0; round < CBBR_MIN_RTT_LIFE_US / RTT_US + 5; round++) {
		flow_rounds(&flow, 1);
		EXPECT_MODE(test, flow, CBBR_PROBE_BW);
	}
	KUNIT_EXPECT_EQ(test, flow.model.min_rtt_us, 2 * RTT_US);
}

static struct kunit_case model_cases[] = {
	KUNIT_CASE(startup_lasts_while_the_rate_grows),
	KUNIT_CASE(three_flat_rounds_end_startup),
	KUNIT_CASE(lack_of_data_prolongs_startup),
	KUNIT_CASE(timeout_restarts_the_plateau),
	KUNIT_CASE(cycle_starts_anywhere_but_the_drain),
	KUNIT_CASE(cycle_probes_drains_and_cruises),
	KUNIT_CASE(varied_cycle_repeats_or_skips_a_cruise),
	KUNIT_CASE(probe_waits_for_its_packets_or_a_loss),
	KUNIT_CASE(drain_ends_with_the_queue),
	KUNIT_CASE(timed_phases_last_one_rtt),
	KUNIT_CASE(samples_short_of_data_only_raise),
	KUNIT_CASE(bandwidth_follows_a_slower_path),
	KUNIT_CASE(rtt_falls_at_once_and_rises_when_stale),
	KUNIT_CASE(probe_rtt_holds_200_ms_at_four_packets),
	KUNIT_CASE(probe_rtt_holds_a_round_then_resumes_startup),
	KUNIT_CASE(idling_stands_in_for_probe_rtt),
	KUNIT_CASE(probe_rtt_waits_after_a_timeout),
	KUNIT_CASE(thin_flow_probes_the_rtt_only_behind_a_queue),
	KUNIT_CASE(thin_stream_follows_the_rtt_without_a_pause),
	{}
};

static struct kunit_suite model_suite = {
	.name = "cbbr_model",
	.test_cases = model_cases,
};

kunit_test_suite(model_suite);
