// SPDX-License-Identifier: GPL-2.0
#include "cbbr/bbr/window.h"
#include "cbbr/shadow/control.h"
#include "flow.h"

/**
 * struct subflow - a coupled flow
 * @flow:	its model and its input
 * @shadow:	under test
 * @control:	the answer to the last ACK
 */
struct subflow {
	struct flow flow;
	struct cbbr_shadow shadow;
	struct cbbr_control control;
};

static void couple(struct subflow *subflow, u32 beta)
{
	struct flow *flow = &subflow->flow;

	cbbr_shadow_init(&subflow->shadow, &flow->model, flow->ack.sent, flow->ack.delivered);
	subflow->shadow.beta = beta;
}

/* Returns whether a new beta was asked for. */
static bool take_ack(struct subflow *subflow)
{
	struct flow *flow = &subflow->flow;
	struct cbbr_flight flight;
	bool beta_is_due;

	beta_is_due = cbbr_shadow_on_ack(&subflow->shadow, &flow->model, &flow->ack, &flight);
	subflow->control = cbbr_shadow_control(&subflow->shadow, &flow->model, &flow->ack,
						&flight);
	flow->ack.cwnd = subflow->control.cwnd;
	return beta_is_due;
}

/* Lack of data keeps trains away, and a queue keeps the drain going. */
static void begin_phase(struct subflow *subflow, unsigned int phase, u32 beta)
{
	flow_start_in_phase(&subflow->flow, phase);
	couple(subflow, beta);
	subflow->shadow.new_phase = true;
	subflow->flow.ack.app_limited = true;
	subflow->flow.ack.prior_in_flight = 2 * BDP;
	flow_script_ack(&subflow->flow, MPTCP_MS);
	take_ack(subflow);
}

static void only_subflow_is_plain_bbr(struct kunit *test)
{
	struct subflow subflow;
	struct flow plain;
	int round;

	flow_start(&plain);
	plain.ack.prior_in_flight = 2 * BDP;
	subflow.flow = plain;
	couple(&subflow, MPTCP_ONE);

	for (round = 0; round < 50; round++) {
		flow_rounds(&plain, 1);
		plain.ack.cwnd = cbbr_window_on_ack(&plain.model, &plain.ack);
		flow_script_round(&subflow.flow);
		take_ack(&subflow);
		KUNIT_ASSERT_EQ(test, subflow.control.rate, cbbr_model_rate(&plain.model));
		KUNIT_ASSERT_EQ(test, subflow.control.cwnd, plain.ack.cwnd);
	}
}

static void beta_is_due_each_round_not_each_ack(struct kunit *test)
{
	struct subflow subflow;

	begin_phase(&subflow, CBBR_PHASE_CRUISE, MPTCP_ONE / 2);
	flow_script_ack(&subflow.flow, MPTCP_MS);
	KUNIT_EXPECT_FALSE(test, take_ack(&subflow));
	flow_script_round(&subflow.flow);
	KUNIT_EXPECT_TRUE(test, take_ack(&subflow));
}

/* Cruises at half, with every packet in flight and in the sample counting twice. */
static void settle_at_half(struct subflow *subflow)
{
	struct cbbr_ack *ack = &subflow->flow.ack;
	int i;

	begin_phase(subflow, CBBR_PHASE_CRUISE, MPTCP_ONE / 2);
	ack->app_limited = false;
	ack->rate = BW / 2;
	ack->sampled = BDP / 2;
	ack->in_flight = BDP / 2;
	ack->prior_in_flight = ack->in_flight + ack->acked;
	for (i = 0; i < BDP; i++) {
		flow_script_ack(&subflow->flow, 1);
		take_ack(subflow);
	}
}

/* A round that stays within the phase, so that the weight holds. */
static void take_round(struct subflow *subflow)
{
	flow_script_ack(&subflow->flow, 1);
	subflow->flow.ack.prior_delivered = subflow->flow.model.round_end;
	take_ack(subflow);
}

static u32 bw_after_rounds_at(struct subflow *subflow, u32 rate)
{
	struct flow *flow = &subflow->flow;
	int round;

	flow->ack.rate = rate;
	for (round = 0; round < 2 * CBBR_BW_ROUNDS; round++)
		take_round(subflow);
	return cbbr_model_bw(&flow->model);
}

static void sending_half_does_not_halve_the_estimate(struct kunit *test)
{
	struct subflow subflow;

	settle_at_half(&subflow);
	EXPECT_WITHIN_PERCENT(test, bw_after_rounds_at(&subflow, BW / 2), BW, 5);
	EXPECT_WITHIN_PERCENT(test, subflow.control.rate, BW / 2, 5);
	EXPECT_WITHIN_PERCENT(test, bw_after_rounds_at(&subflow, BW / 4), BW / 2, 5);
}

static void only_real_packets_pass_the_bottleneck_rate(struct kunit *test)
{
	struct subflow subflow;

	settle_at_half(&subflow);
	KUNIT_EXPECT_EQ(test, bw_after_rounds_at(&subflow, BW * 3 / 4), BW);
	KUNIT_EXPECT_GE(test, bw_after_rounds_at(&subflow, 2 * BW), 2 * BW);
}

static void window_is_the_share_of_the_whole_one(struct kunit *test)
{
	struct subflow subflow;

	settle_at_half(&subflow);
	EXPECT_WITHIN_PERCENT(test, subflow.control.cwnd, BDP, 10);
	EXPECT_WITHIN_PERCENT(test, cbbr_shadow_cwnd(&subflow.shadow, subflow.control.cwnd),
			      2 * BDP * CBBR_PACKET, 10);
	/* TCP has cut it. */
	KUNIT_EXPECT_EQ(test, cbbr_shadow_cwnd(&subflow.shadow, 10), 20 * CBBR_PACKET);
}

static u32 steady_after_ack_us(struct subflow *subflow, u32 elapsed_us)
{
	flow_script_ack(&subflow->flow, elapsed_us);
	take_ack(subflow);
	return subflow->control.steady_us;
}

static void acks_may_be_skipped_until_the_phase_ends(struct kunit *test)
{
	struct subflow subflow;
	u32 left_us;

	settle_at_half(&subflow);
	KUNIT_EXPECT_EQ(test, steady_after_ack_us(&subflow, 1), 4 * MPTCP_MS);
	left_us = subflow.flow.model.phase_start_us + RTT_US - subflow.flow.ack.now_us;
	KUNIT_EXPECT_EQ(test, steady_after_ack_us(&subflow, left_us - 100), 100);
}

static void every_ack_counts_after_a_loss_and_while_the_window_grows(struct kunit *test)
{
	struct subflow subflow;

	settle_at_half(&subflow);
	subflow.flow.ack.cwnd = BDP / 4;
	KUNIT_EXPECT_EQ(test, steady_after_ack_us(&subflow, 1), 0);

	settle_at_half(&subflow);
	subflow.flow.ack.lost = 1;
	KUNIT_EXPECT_EQ(test, steady_after_ack_us(&subflow, 1), 0);
	subflow.flow.ack.lost = 0;
	KUNIT_EXPECT_EQ(test, steady_after_ack_us(&subflow, 1), 0);
}

/* A packet too many, by rounding, is worth a third more share. */
static void recovery_conserves_packets_at_any_weight(struct kunit *test)
{
	struct subflow subflow;
	struct cbbr_ack *ack = &subflow.flow.ack;
	int percent, i;

	for (percent = 30; percent < 100; percent += 5) {
		begin_phase(&subflow, CBBR_PHASE_CRUISE, MPTCP_ONE / 100 * percent);
		ack->in_flight = BDP / 4;
		ack->acked = 1;
		for (i = 0; i < 2 * BDP; i++) {
			ack->loss_state = i < BDP ? CBBR_NO_LOSS : CBBR_FAST_RECOVERY;
			flow_script_ack(&subflow.flow, 1);
			take_ack(&subflow);
			if (i >= BDP)
				KUNIT_ASSERT_EQ(test, subflow.control.cwnd, ack->in_flight + 1);
		}
	}
}

static void take_starved_round(struct subflow *subflow, u32 packets, u32 rtt_us)
{
	struct cbbr_ack *ack = &subflow->flow.ack;

	ack->app_limited = true;
	ack->rtt_us = rtt_us;
	ack->rate = BW / 10;
	ack->sampled = packets;
	flow_script_round(&subflow->flow);
	take_ack(subflow);
}

/* Short of data, it delivers a tenth of its bandwidth for long. */
static void slow_down(struct subflow *subflow, bool app_blocked, bool redundant, u32 rtt_us)
{
	int round;

	flow_start_in_phase(&subflow->flow, CBBR_PHASE_CRUISE);
	couple(subflow, MPTCP_ONE);
	subflow->shadow.fair_rate = BW;
	subflow->shadow.redundant = redundant;
	subflow->flow.ack.app_blocked = app_blocked;
	for (round = 0; round < 2 * CBBR_BW_ROUNDS; round++)
		take_starved_round(subflow, BDP / 10, rtt_us);
}

static u32 bw_after_slowing(bool app_blocked, bool redundant, u32 rtt_us)
{
	struct subflow subflow;

	slow_down(&subflow, app_blocked, redundant, rtt_us);
	return cbbr_model_bw(&subflow.flow.model);
}

static void bandwidth_of_a_slowed_link_expires_though_it_gets_little_data(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, bw_after_slowing(true, false, 3 * RTT_US), BW / 10);
	KUNIT_EXPECT_EQ(test, bw_after_slowing(true, false, RTT_US), BW);
	KUNIT_EXPECT_EQ(test, bw_after_slowing(true, true, 3 * RTT_US), BW);
	KUNIT_EXPECT_EQ(test, bw_after_slowing(false, false, 3 * RTT_US), BW);
}

static void slowdown_is_undone_if_the_path_has_only_grown_longer(struct kunit *test)
{
	struct subflow subflow;

	slow_down(&subflow, true, false, 5 * RTT_US);
	take_starved_round(&subflow, 1, 5 * RTT_US);
	KUNIT_EXPECT_EQ(test, cbbr_model_bw(&subflow.flow.model), BW / 2);
	KUNIT_EXPECT_EQ(test, subflow.shadow.fair_rate, BW / 2);
}

static void slowdown_stands_once_its_queue_has_drained(struct kunit *test)
{
	struct subflow subflow;

	slow_down(&subflow, true, false, 5 * RTT_US);
	take_starved_round(&subflow, 1, RTT_US);
	take_starved_round(&subflow, 1, 5 * RTT_US);
	KUNIT_EXPECT_EQ(test, cbbr_model_bw(&subflow.flow.model), BW / 10);
}

/* The bandwidth after rounds of pings that TCP does not mark, or that wait in a queue. */
static u32 bw_after_pings(bool app_limited, u32 rtt_us)
{
	struct subflow subflow;
	struct cbbr_ack *ack = &subflow.flow.ack;
	int round;

	flow_start_in_phase(&subflow.flow, CBBR_PHASE_CRUISE);
	couple(&subflow, MPTCP_ONE);
	ack->small_packets = true;
	ack->app_blocked = app_limited;
	ack->rtt_us = rtt_us;
	ack->rate = BW / 1000;
	ack->sampled = CBBR_MIN_CWND;
	for (round = 0; round < 2 * CBBR_BW_ROUNDS; round++) {
		ack->app_limited = app_limited;
		flow_script_round(&subflow.flow);
		take_ack(&subflow);
	}
	return cbbr_model_bw(&subflow.flow.model);
}

static void pings_never_lower_the_bandwidth(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, bw_after_pings(false, RTT_US), BW);
	KUNIT_EXPECT_EQ(test, bw_after_pings(true, 3 * RTT_US), BW);
}

static void thin_stream_neither_lowers_the_bandwidth_nor_ends_startup(struct kunit *test)
{
	struct subflow subflow;
	int round;

	flow_start(&subflow.flow);
	couple(&subflow, MPTCP_ONE);
	take_round(&subflow);
	subflow.flow.ack.thin = true;
	subflow.flow.ack.rate = BW / 10;
	for (round = 0; round < 2 * CBBR_BW_ROUNDS; round++)
		take_round(&subflow);
	KUNIT_EXPECT_EQ(test, cbbr_model_bw(&subflow.flow.model), BW);
	KUNIT_EXPECT_FALSE(test, subflow.flow.model.pipe_filled);
}

static bool redundant_subflow_leaves_startup(bool small_packets)
{
	struct subflow subflow;
	int round;

	flow_start(&subflow.flow);
	couple(&subflow, MPTCP_ONE);
	subflow.shadow.end_startup = true;
	subflow.flow.ack.app_limited = true;
	subflow.flow.ack.small_packets = small_packets;
	for (round = 0; round < CBBR_BW_ROUNDS; round++)
		take_round(&subflow);
	return subflow.flow.model.pipe_filled;
}

static void pings_never_end_startup(struct kunit *test)
{
	KUNIT_EXPECT_TRUE(test, redundant_subflow_leaves_startup(false));
	KUNIT_EXPECT_FALSE(test, redundant_subflow_leaves_startup(true));
}

/* The bottleneck rate is too high, so the path seems to be shared. */
static void probe_ends_though_imagined_packets_build_no_queue(struct kunit *test)
{
	struct subflow subflow;
	struct flow *flow = &subflow.flow;
	int rtts;

	begin_phase(&subflow, CBBR_PHASE_PROBE, MPTCP_ONE / 4);
	subflow.shadow.bottleneck.rate = 4 * BW;
	flow->ack.rate = BW / 4;
	flow->ack.in_flight = BDP / 8;
	flow->ack.prior_in_flight = BDP / 8;
	for (rtts = 0; rtts < 100 && flow->model.phase == CBBR_PHASE_PROBE; rtts++) {
		flow_script_round(flow);
		take_ack(&subflow);
	}
	/* A quarter of a BDP in each, for a BDP and a quarter, and a few packets. */
	KUNIT_EXPECT_EQ(test, rtts, 6);
}

/* The model after rounds of one packet each, which take @rtt_us. */
static struct cbbr_model after_lone_packets(bool app_blocked, u32 rtt_us)
{
	struct subflow subflow;
	struct cbbr_ack *ack = &subflow.flow.ack;
	int round;

	flow_start_in_phase(&subflow.flow, CBBR_PHASE_CRUISE);
	couple(&subflow, MPTCP_ONE);
	ack->app_blocked = app_blocked;
	ack->rtt_us = rtt_us;
	ack->rate = BW / BDP;
	ack->sampled = 1;
	for (round = 0; round < 2 * CBBR_BW_ROUNDS; round++) {
		ack->app_limited = true;
		flow_script_round(&subflow.flow);
		take_ack(&subflow);
	}
	return subflow.flow.model;
}

static void lone_packets_show_a_longer_path_at_once(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, after_lone_packets(true, 5 * RTT_US).min_rtt_us, 5 * RTT_US);
	KUNIT_EXPECT_EQ(test, after_lone_packets(false, 5 * RTT_US).min_rtt_us, RTT_US);
}

static void lone_packets_say_nothing_of_the_bandwidth(struct kunit *test)
{
	struct cbbr_model longer = after_lone_packets(true, 5 * RTT_US);
	struct cbbr_model delayed = after_lone_packets(true, 2 * RTT_US + 40 * MPTCP_MS);

	KUNIT_EXPECT_EQ(test, cbbr_model_bw(&longer), BW);
	KUNIT_EXPECT_EQ(test, cbbr_model_bw(&delayed), BW);
	KUNIT_EXPECT_EQ(test, delayed.min_rtt_us, RTT_US);
}

/* The bandwidth after many rounds without data, and then one poor sample. */
static u32 bw_after_a_pause(bool redundant)
{
	struct subflow subflow;
	struct cbbr_ack *ack = &subflow.flow.ack;
	int round;

	flow_start_in_phase(&subflow.flow, CBBR_PHASE_CRUISE);
	couple(&subflow, MPTCP_ONE);
	subflow.shadow.redundant = redundant;
	ack->rate = BW / 10;
	ack->sampled = BDP / 10;
	for (round = 2 * CBBR_BW_ROUNDS; round >= 0; round--) {
		ack->app_limited = round > 0;
		flow_script_round(&subflow.flow);
		take_ack(&subflow);
	}
	return cbbr_model_bw(&subflow.flow.model);
}

static void redundant_subflow_keeps_its_bandwidth_between_probes(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, bw_after_a_pause(true), BW);
	KUNIT_EXPECT_EQ(test, bw_after_a_pause(false), BW / 10);
}

static void queue_beyond_the_window_lowers_the_rate_at_once(struct kunit *test)
{
	struct subflow subflow;

	begin_phase(&subflow, CBBR_PHASE_CRUISE, MPTCP_ONE);
	subflow.shadow.srtt_us = 3 * RTT_US;
	KUNIT_EXPECT_EQ(test, cbbr_shadow_rate(&subflow.shadow, &subflow.flow.model), BW);
	subflow.shadow.srtt_us = 30 * RTT_US;
	KUNIT_EXPECT_EQ(test, cbbr_shadow_rate(&subflow.shadow, &subflow.flow.model), BW / 10);
}

static void tiny_packets_do_not_stop_the_next_full_one(struct kunit *test)
{
	struct subflow subflow;
	int round;

	flow_start_in_phase(&subflow.flow, CBBR_PHASE_CRUISE);
	couple(&subflow, MPTCP_ONE / 8);
	subflow.flow.ack.mss = 16;
	subflow.flow.ack.rate = mptcp_rate_of(16, RTT_US);
	for (round = 0; round < 2 * CBBR_BW_ROUNDS; round++) {
		flow_script_round(&subflow.flow);
		take_ack(&subflow);
		KUNIT_EXPECT_LE(test, mptcp_time_for(MSS, subflow.control.rate), 200 * MPTCP_MS);
	}
}

static void settle_on_idle_path(struct subflow *subflow)
{
	settle_at_half(subflow);
	subflow->shadow.bottleneck.train.batches = 4;
	bw_after_rounds_at(subflow, BW / 2);
}

/* The least bandwidth after an idle path's rate fell by a third. */
static u32 bw_after_squeeze(u32 rtt_us, bool train_lost)
{
	struct subflow subflow;
	struct flow *flow = &subflow.flow;
	u32 least = BW;
	int round;

	settle_on_idle_path(&subflow);
	cbbr_bottleneck_set(&subflow.shadow.bottleneck, BW);
	if (train_lost) {
		subflow.shadow.srtt_us = rtt_us;
		subflow.shadow.bottleneck.train = (struct cbbr_train) {
			.state = CBBR_TRAIN_TRAVELLING,
			.length = BDP,
			.met_loss = true,
		};
	}
	flow->ack.rtt_us = rtt_us;
	flow->ack.rate = BW / 3;
	for (round = 0; round < 20; round++) {
		take_round(&subflow);
		least = min(least, cbbr_model_bw(&flow->model));
	}
	return least;
}

static void shadow_makes_way_only_for_a_queue(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, bw_after_squeeze(2 * RTT_US, false), BW / 2);
	EXPECT_WITHIN_PERCENT(test, bw_after_squeeze(2 * RTT_US, true), BW / 2, 2);
	EXPECT_WITHIN_PERCENT(test, bw_after_squeeze(RTT_US, false), BW * 2 / 3, 2);
}

static u32 bw_after_a_queue(struct subflow *subflow)
{
	struct flow *flow = &subflow->flow;

	flow->ack.rtt_us = 2 * RTT_US;
	while (!cbbr_model_sees_queue(&flow->model, subflow->shadow.srtt_us)) {
		flow_script_ack(flow, 1);
		take_ack(subflow);
	}
	take_round(subflow);
	return cbbr_model_bw(&flow->model);
}

static void train_that_reads_too_high_is_no_sign_of_newcomers(struct kunit *test)
{
	struct subflow subflow;

	settle_on_idle_path(&subflow);
	subflow.shadow.bottleneck.rate = BW * 5 / 4;
	EXPECT_WITHIN_PERCENT(test, bw_after_a_queue(&subflow), BW, 2);
}

static void rate_that_fell_before_the_queue_is_no_sign_of_newcomers(struct kunit *test)
{
	struct subflow subflow;

	settle_on_idle_path(&subflow);
	subflow.shadow.bottleneck.train.batches = 0;
	bw_after_rounds_at(&subflow, BW * 3 / 8);
	EXPECT_WITHIN_PERCENT(test, bw_after_a_queue(&subflow), BW * 3 / 4, 2);
}

/* The cruising rate this long after a train of one BDP. */
static u32 rate_after_train(u32 beta, u32 elapsed_us)
{
	struct subflow subflow;
	struct cbbr_ack *ack = &subflow.flow.ack;

	begin_phase(&subflow, CBBR_PHASE_CRUISE, beta);
	subflow.shadow.bottleneck.train.length = BDP;
	subflow.shadow.bottleneck.train.start_us = ack->now_us - elapsed_us;
	subflow.shadow.new_phase = true;
	flow_script_ack(&subflow.flow, 1);
	take_ack(&subflow);
	return subflow.control.rate;
}

static void train_is_part_of_the_share(struct kunit *test)
{
	EXPECT_WITHIN_PERCENT(test, rate_after_train(MPTCP_ONE / 2, 7 * RTT_US), BW * 3 / 8, 1);
	EXPECT_WITHIN_PERCENT(test, rate_after_train(MPTCP_ONE / 2, 8 * RTT_US), BW / 2, 1);
	KUNIT_EXPECT_EQ(test, rate_after_train(MPTCP_ONE, RTT_US), BW);
}

/* The last ACK of a train that found @rate, or was lost if that is 0. */
static void finish_train(struct subflow *subflow, u32 last_result, u32 rate)
{
	subflow->shadow.bottleneck = (struct cbbr_bottleneck) {
		.rate = BW,
		.last_result = last_result,
		.train = {
			.state = CBBR_TRAIN_TRAVELLING,
			.end_delivered = subflow->flow.model.round_end - 1,
			.rate = rate,
			.length = BDP,
			.batches = rate ? 4 : 0,
			.met_loss = !rate,
		},
	};
	flow_script_ack(&subflow->flow, 1);
	take_ack(subflow);
}

static void second_slow_train_cuts_the_bandwidth_at_once(struct kunit *test)
{
	struct subflow subflow;

	settle_at_half(&subflow);
	finish_train(&subflow, BW / 8, BW / 10);
	KUNIT_EXPECT_EQ(test, subflow.shadow.fair_rate, BW / 8);
}

static u32 fair_rate_after_rise(bool idle, u32 verified, u32 rate)
{
	struct subflow subflow;

	settle_at_half(&subflow);
	subflow.shadow.fair_rate = BW;
	subflow.shadow.idle_rate = idle ? BW : 0;
	subflow.shadow.verification.rate = verified;
	finish_train(&subflow, BW, rate);
	return subflow.shadow.fair_rate;
}

static void idle_link_that_has_sped_up_is_followed_half_way_at_once(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, fair_rate_after_rise(true, BW, 10 * BW), 5 * BW);
	KUNIT_EXPECT_EQ(test, fair_rate_after_rise(true, BW, BW * 3 / 2), BW);
	KUNIT_EXPECT_EQ(test, fair_rate_after_rise(false, BW, 10 * BW), BW);
}

static void link_that_is_back_from_a_fade_returns_to_the_verified_rate(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, fair_rate_after_rise(false, 6 * BW, 10 * BW), 6 * BW);
	KUNIT_EXPECT_EQ(test, fair_rate_after_rise(false, 8 * BW, 4 * BW), 3 * BW);
	KUNIT_EXPECT_EQ(test, fair_rate_after_rise(true, 2 * BW, 10 * BW), 5 * BW);
}

static void late_subflow_gets_nothing_unearned_for_a_lost_train(struct kunit *test)
{
	struct subflow subflow;

	settle_at_half(&subflow);
	cbbr_late_start_init(&subflow.shadow.late_start, 0, 3 * RTT_US, RTT_US);
	subflow.shadow.late_start.raced = true;
	subflow.shadow.srtt_us = 2 * RTT_US;
	finish_train(&subflow, BW, 0);
	KUNIT_EXPECT_EQ(test, cbbr_model_bw(&subflow.flow.model), BW);
	KUNIT_EXPECT_EQ(test, (int)subflow.flow.model.mode, CBBR_STARTUP);
}

static void one_wild_sample_hardly_moves_the_fair_rate(struct kunit *test)
{
	struct subflow subflow;

	settle_at_half(&subflow);
	subflow.shadow.fair_rate = BW / 2;
	subflow.flow.ack.sampled = CBBR_MIN_CWND;
	subflow.flow.ack.rate = BW * 9 / 10;
	take_round(&subflow);
	KUNIT_EXPECT_LT(test, subflow.shadow.fair_rate, BW * 6 / 10);
}

static s32 discount_at(u32 fair_rate, u32 total)
{
	const struct cbbr_ack ack = { .acked = 90, .lost = 10, .srtt_us = RTT_US, .mss = MSS };
	struct cbbr_shadow shadow = { .fair_rate = fair_rate };

	cbbr_bias_count(&shadow.bias, &ack);
	cbbr_shadow_set_share(&shadow, &ack, MPTCP_ONE / 2, total);
	return shadow.bias.discount;
}

/* On a short path a flight is a packet or two, which are too few to scale up. */
static void lone_packets_raise_the_fair_rate_to_what_they_deliver(struct kunit *test)
{
	struct subflow subflow;

	settle_at_half(&subflow);
	subflow.shadow.fair_rate = BW / 10;
	subflow.flow.ack.sampled = 1;
	bw_after_rounds_at(&subflow, BW / 2);
	EXPECT_WITHIN_PERCENT(test, subflow.shadow.fair_rate, BW / 2, 10);
}

static void train_does_not_replace_an_expired_bandwidth(struct kunit *test)
{
	struct subflow subflow;
	struct cbbr_ack *ack = &subflow.flow.ack;

	settle_at_half(&subflow);
	ack->sampled = 1;
	ack->in_flight = 0;
	bw_after_rounds_at(&subflow, BW / 2);
	cbbr_weights_reweigh(&subflow.shadow.weights, ack->sent, BW, 16 * BW);
	take_round(&subflow);
	KUNIT_EXPECT_EQ(test, cbbr_model_bw(&subflow.flow.model), BW);
}

static void falling_behind_brings_no_further_discount(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, discount_at(BW / 4, BW), discount_at(BW, BW));
	KUNIT_EXPECT_GT(test, discount_at(BW / 4, BW / 4), discount_at(BW, BW));
}

static bool startup_halts_for(u32 lost, u32 rtt_us)
{
	struct subflow subflow;
	struct cbbr_ack *ack = &subflow.flow.ack;

	flow_start(&subflow.flow);
	couple(&subflow, MPTCP_ONE);
	flow_script_round(&subflow.flow);
	take_ack(&subflow);
	flow_script_ack(&subflow.flow, MPTCP_MS);
	ack->cwnd = 2 * ack->in_flight;
	ack->loss_state = CBBR_FAST_RECOVERY;
	ack->lost = lost;
	ack->rtt_us = rtt_us;
	take_ack(&subflow);
	return subflow.control.cwnd <= ack->in_flight + ack->acked;
}

static void startup_halts_only_for_losses_that_tell_of_a_full_buffer(struct kunit *test)
{
	KUNIT_EXPECT_FALSE(test, startup_halts_for(1, RTT_US));
	KUNIT_EXPECT_TRUE(test, startup_halts_for(2, RTT_US));
	KUNIT_EXPECT_TRUE(test, startup_halts_for(1, 2 * RTT_US));
}

static struct kunit_case shadow_cases[] = {
	KUNIT_CASE(startup_halts_only_for_losses_that_tell_of_a_full_buffer),
	KUNIT_CASE(only_subflow_is_plain_bbr),
	KUNIT_CASE(beta_is_due_each_round_not_each_ack),
	KUNIT_CASE(sending_half_does_not_halve_the_estimate),
	KUNIT_CASE(only_real_packets_pass_the_bottleneck_rate),
	KUNIT_CASE(window_is_the_share_of_the_whole_one),
	KUNIT_CASE(acks_may_be_skipped_until_the_phase_ends),
	KUNIT_CASE(every_ack_counts_after_a_loss_and_while_the_window_grows),
	KUNIT_CASE(recovery_conserves_packets_at_any_weight),
	KUNIT_CASE(bandwidth_of_a_slowed_link_expires_though_it_gets_little_data),
	KUNIT_CASE(slowdown_is_undone_if_the_path_has_only_grown_longer),
	KUNIT_CASE(slowdown_stands_once_its_queue_has_drained),
	KUNIT_CASE(pings_never_lower_the_bandwidth),
	KUNIT_CASE(thin_stream_neither_lowers_the_bandwidth_nor_ends_startup),
	KUNIT_CASE(pings_never_end_startup),
	KUNIT_CASE(probe_ends_though_imagined_packets_build_no_queue),
	KUNIT_CASE(lone_packets_show_a_longer_path_at_once),
	KUNIT_CASE(lone_packets_say_nothing_of_the_bandwidth),
	KUNIT_CASE(redundant_subflow_keeps_its_bandwidth_between_probes),
	KUNIT_CASE(queue_beyond_the_window_lowers_the_rate_at_once),
	KUNIT_CASE(tiny_packets_do_not_stop_the_next_full_one),
	KUNIT_CASE(shadow_makes_way_only_for_a_queue),
	KUNIT_CASE(train_that_reads_too_high_is_no_sign_of_newcomers),
	KUNIT_CASE(rate_that_fell_before_the_queue_is_no_sign_of_newcomers),
	KUNIT_CASE(train_is_part_of_the_share),
	KUNIT_CASE(second_slow_train_cuts_the_bandwidth_at_once),
	KUNIT_CASE(idle_link_that_has_sped_up_is_followed_half_way_at_once),
	KUNIT_CASE(link_that_is_back_from_a_fade_returns_to_the_verified_rate),
	KUNIT_CASE(late_subflow_gets_nothing_unearned_for_a_lost_train),
	KUNIT_CASE(one_wild_sample_hardly_moves_the_fair_rate),
	KUNIT_CASE(lone_packets_raise_the_fair_rate_to_what_they_deliver),
	KUNIT_CASE(train_does_not_replace_an_expired_bandwidth),
	KUNIT_CASE(falling_behind_brings_no_further_discount),
	{}
};

static struct kunit_suite shadow_suite = {
	.name = "cbbr_shadow",
	.test_cases = shadow_cases,
};

kunit_test_suite(shadow_suite);
