// SPDX-License-Identifier: GPL-2.0
#include "cbbr/subflow.h"
#include "sockets.h"

/**
 * struct pair - two subflows with equal paths
 * @flow:	the model and the input of @own
 * @own:	under test
 * @sibling:	the other one's entry in the shared block
 */
struct pair {
	struct flow flow;
	struct cbbr_subflow *own;
	struct mptcp_cbbr_estimate *sibling;
};

static void start(struct kunit *test, struct pair *pair)
{
	struct sock *meta = new_socket(test);

	flow_start_in_phase(&pair->flow, CBBR_PHASE_CRUISE);
	pair->own = join(test, meta, &pair->flow.model);
	pair->own->shadow.verification.rate = BW;
	pair->sibling = &join(test, meta, &pair->flow.model)->estimate;
	pair->sibling->bw = BW;
	pair->sibling->min_rtt_us = RTT_US;
	pair->sibling->srtt_us = RTT_US;
	pair->sibling->stamp_us = pair->flow.ack.now_us;
}

static u32 beta_after_round(struct pair *pair)
{
	flow_script_round(&pair->flow);
	cbbr_subflow_on_ack(pair->own, &pair->flow.model, &pair->flow.ack);
	return pair->own->shadow.beta;
}

static void ack_publishes_the_estimates(struct kunit *test)
{
	struct pair pair;

	start(test, &pair);
	KUNIT_EXPECT_EQ(test, beta_after_round(&pair), MPTCP_ONE / 2);
	KUNIT_EXPECT_EQ(test, pair.own->estimate.bw, BW);
	KUNIT_EXPECT_EQ(test, pair.own->estimate.share, BW / 2);
	KUNIT_EXPECT_EQ(test, pair.own->estimate.min_rtt_us, RTT_US);
	KUNIT_EXPECT_EQ(test, pair.own->estimate.forecast.mean_rate, BW / 2);
	KUNIT_EXPECT_FALSE(test, pair.own->estimate.in_startup);
}

static void sibling_without_new_data_takes_no_share(struct kunit *test)
{
	struct pair pair;
	int role;

	for (role = MPTCP_ROLE_REDUNDANT; role <= MPTCP_ROLE_BACKUP; role++) {
		start(test, &pair);
		pair.sibling->role = role;
		KUNIT_EXPECT_EQ(test, beta_after_round(&pair), MPTCP_ONE);
	}
}

static void sibling_without_acks_takes_no_share(struct kunit *test)
{
	struct pair pair;

	start(test, &pair);
	pair.sibling->stamp_us -= 10 * MPTCP_SECOND;
	KUNIT_EXPECT_EQ(test, beta_after_round(&pair), MPTCP_ONE);
}

static void slowed_sibling_leaves_its_share_but_sets_the_total(struct kunit *test)
{
	struct mptcp_cbbr_estimate *third;
	struct pair pair;

	start(test, &pair);
	third = &join(test, pair.own->connection->meta, &pair.flow.model)->estimate;
	*third = *pair.sibling;
	third->bw = BW * 3 / 2;
	third->slowed = true;
	KUNIT_EXPECT_EQ(test, beta_after_round(&pair), MPTCP_ONE * 3 / 4);
}

static void redundant_subflow_trickles_but_knows_its_share(struct kunit *test)
{
	struct pair pair;

	start(test, &pair);
	pair.own->estimate.role = MPTCP_ROLE_REDUNDANT;
	KUNIT_EXPECT_LT(test, beta_after_round(&pair), MPTCP_ONE / 4);
	KUNIT_EXPECT_EQ(test, pair.own->estimate.share, BW / 2);
}

static void redundant_sibling_sets_the_total_only(struct kunit *test)
{
	struct mptcp_cbbr_estimate *third;
	struct pair pair;

	start(test, &pair);
	third = &join(test, pair.own->connection->meta, &pair.flow.model)->estimate;
	*third = *pair.sibling;
	third->role = MPTCP_ROLE_REDUNDANT;
	third->bw = BW * 3 / 2;
	KUNIT_EXPECT_EQ(test, beta_after_round(&pair), MPTCP_ONE * 3 / 4);
	third->bw = 10 * BW;
	KUNIT_EXPECT_EQ(test, beta_after_round(&pair), MPTCP_ONE);
}

static void subflows_verify_in_turn_and_keep_the_total(struct kunit *test)
{
	struct cbbr_verification *theirs;
	struct pair pair;

	start(test, &pair);
	theirs = &container_of(pair.sibling, struct cbbr_subflow, estimate)->shadow.verification;
	pair.own->shadow.verification.rate = 0;
	pair.sibling->bw = BW / 4;
	theirs->running = true;
	KUNIT_EXPECT_EQ(test, beta_after_round(&pair), MPTCP_ONE * 3 / 4);
	pair.sibling->stamp_us = pair.flow.ack.now_us;
	EXPECT_WITHIN_PERCENT(test, beta_after_round(&pair), MPTCP_ONE * 3 / 4, 1);
	theirs->running = false;
	pair.sibling->stamp_us = pair.flow.ack.now_us;
	KUNIT_EXPECT_EQ(test, beta_after_round(&pair), MPTCP_ONE);
}

static void idle_time_breaks_off_a_verification(struct kunit *test)
{
	struct pair pair;

	start(test, &pair);
	pair.own->shadow.verification.rate = 0;
	KUNIT_ASSERT_EQ(test, beta_after_round(&pair), MPTCP_ONE / 2);
	pair.sibling->stamp_us = pair.flow.ack.now_us;
	KUNIT_ASSERT_EQ(test, beta_after_round(&pair), MPTCP_ONE);
	cbbr_subflow_on_restart(pair.own, pair.flow.ack.now_us + RTT_US);
	pair.flow.ack.now_us += RTT_US;
	pair.sibling->stamp_us = pair.flow.ack.now_us;
	EXPECT_WITHIN_PERCENT(test, beta_after_round(&pair), MPTCP_ONE / 2, 5);
}

static struct cbbr_control take_ack(struct pair *pair, u32 elapsed_us)
{
	flow_script_ack(&pair->flow, elapsed_us);
	return cbbr_subflow_on_ack(pair->own, &pair->flow.model, &pair->flow.ack);
}

/* Lack of data keeps trains away, and a queue keeps the drain going. */
static u32 rate_in_phase(struct kunit *test, struct pair *pair, unsigned int phase, u32 sibling_bw)
{
	start(test, pair);
	pair->sibling->bw = sibling_bw;
	pair->flow.model.phase = phase;
	pair->flow.ack.app_limited = true;
	pair->flow.ack.prior_in_flight = 2 * BDP;
	pair->own->shadow.new_phase = true;
	return take_ack(pair, MPTCP_MS).rate;
}

static void cycle_averages_to_beta(struct kunit *test)
{
	struct pair pair;
	u32 sum = 0;
	int phase;

	for (phase = 0; phase < CBBR_PHASES; phase++)
		sum += rate_in_phase(test, &pair, phase, 2 * BW);
	EXPECT_WITHIN_PERCENT(test, sum / CBBR_PHASES, BW * 2 / 5, 1);
}

static void forecast_sees_the_drain_after_the_probe(struct kunit *test)
{
	struct mptcp_cbbr_forecast forecast;
	struct pair pair;

	rate_in_phase(test, &pair, CBBR_PHASE_PROBE, BW);
	forecast = pair.own->estimate.forecast;
	EXPECT_WITHIN_PERCENT(test, forecast.rate, BW * 3 / 4, 1);
	EXPECT_WITHIN_PERCENT(test, forecast.change_seq, BDP * MSS * 3 / 4, 2);
	EXPECT_WITHIN_PERCENT(test, forecast.next_rate, BW / 4, 1);
	EXPECT_WITHIN_PERCENT(test, forecast.mean_rate, BW / 2, 1);
}

static void probe_rtt_is_four_packets_and_announced(struct kunit *test)
{
	struct mptcp_cbbr_forecast *forecast;
	struct pair pair;

	rate_in_phase(test, &pair, CBBR_PHASE_CRUISE, BW);
	forecast = &pair.own->estimate.forecast;
	pair.flow.ack.app_limited = false;
	pair.flow.ack.now_us = forecast->pause_us;
	KUNIT_EXPECT_EQ(test, take_ack(&pair, MPTCP_MS).cwnd, CBBR_MIN_CWND);
	KUNIT_EXPECT_EQ(test, mptcp_ahead(pair.flow.ack.now_us, forecast->pause_us), 0);
	KUNIT_EXPECT_LE(test, forecast->rate, BW * CBBR_MIN_CWND / BDP);
}

static bool starved_startup_ends(struct kunit *test, bool app_blocked, u32 srtt_us)
{
	struct pair pair;
	int round;

	flow_start(&pair.flow);
	pair.own = join(test, new_socket(test), &pair.flow.model);
	pair.flow.ack.app_limited = true;
	pair.flow.ack.app_blocked = app_blocked;
	pair.flow.ack.rtt_us = srtt_us;
	pair.flow.ack.srtt_us = srtt_us;
	for (round = 0; round < 5; round++)
		beta_after_round(&pair);
	return pair.flow.model.pipe_filled;
}

static void windows_of_the_connection_do_not_prolong_startup(struct kunit *test)
{
	KUNIT_EXPECT_TRUE(test, starved_startup_ends(test, true, 2 * RTT_US));
	KUNIT_EXPECT_FALSE(test, starved_startup_ends(test, false, 2 * RTT_US));
	KUNIT_EXPECT_FALSE(test, starved_startup_ends(test, true, RTT_US));
}

static void stop_publishing(void *unused)
{
	cbbr_as_published = false;
}

static void published_probe_ignores_beta_and_can_be_switched_off(struct kunit *test)
{
	struct pair pair;

	KUNIT_ASSERT_EQ(test, kunit_add_action_or_reset(test, stop_publishing, NULL), 0);
	cbbr_as_published = true;
	cycle_averages_to_beta(test);
	KUNIT_EXPECT_EQ(test, rate_in_phase(test, &pair, CBBR_PHASE_PROBE, 8 * BW), BW * 5 / 4);

	rate_in_phase(test, &pair, CBBR_PHASE_PROBE, BW);
	cbbr_as_published = false;
	EXPECT_WITHIN_PERCENT(test, take_ack(&pair, MPTCP_MS).rate, BW * 3 / 4, 1);
}

static u32 min_rtt_after_a_slow_lone_packet(struct kunit *test)
{
	struct pair pair;

	start(test, &pair);
	pair.flow.ack.app_limited = true;
	pair.flow.ack.app_blocked = true;
	pair.flow.ack.sampled = 1;
	pair.flow.ack.rtt_us = 5 * RTT_US;
	beta_after_round(&pair);
	return pair.flow.model.min_rtt_us;
}

static void published_model_keeps_its_min_rtt_after_a_lone_packet(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, min_rtt_after_a_slow_lone_packet(test), 5 * RTT_US);
	KUNIT_ASSERT_EQ(test, kunit_add_action_or_reset(test, stop_publishing, NULL), 0);
	cbbr_as_published = true;
	KUNIT_EXPECT_EQ(test, min_rtt_after_a_slow_lone_packet(test), RTT_US);
}

/* Two cbbr_sbd subflows whose RTTs swing alike, or against each other. */
static u32 beta_by_bottleneck(struct kunit *test, bool alike)
{
	struct sock *meta = new_socket(test);
	struct cbbr_subflow *subflows[2];
	struct flow flows[2];
	int ms, i;

	for (i = 0; i < 2; i++) {
		flow_start_in_phase(&flows[i], CBBR_PHASE_CRUISE);
		subflows[i] = join_as(test, meta, &flows[i].model, true);
		/* Keeps trains away. */
		flows[i].ack.app_limited = true;
	}
	for (ms = 0; ms < 8000; ms += 2) {
		for (i = 0; i < 2; i++) {
			flow_script_ack(&flows[i], 2 * MPTCP_MS);
			if (ms % 100 == 0)
				flows[i].ack.prior_delivered = flows[i].model.round_end;
			flows[i].ack.rtt_us = RTT_US + swinging_queue_us(ms + (i && !alike) * 250);
			cbbr_subflow_on_ack(subflows[i], &flows[i].model, &flows[i].ack);
		}
	}
	KUNIT_EXPECT_EQ(test, subflows[0]->shadow.beta, subflows[1]->shadow.beta);
	return subflows[1]->shadow.beta;
}

static void sbd_couples_only_behind_one_queue(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, beta_by_bottleneck(test, true), MPTCP_ONE / 2);
	KUNIT_EXPECT_EQ(test, beta_by_bottleneck(test, false), MPTCP_ONE);
}

static void share_follows_a_growing_sibling_within_a_round_of_startup(struct kunit *test)
{
	struct pair pair;

	start(test, &pair);
	pair.flow.model.mode = CBBR_STARTUP;
	pair.flow.model.pipe_filled = 0;
	KUNIT_ASSERT_EQ(test, beta_after_round(&pair), MPTCP_ONE / 2);
	pair.sibling->bw = 2 * BW;
	flow_script_ack(&pair.flow, RTT_US / 4);
	cbbr_subflow_on_ack(pair.own, &pair.flow.model, &pair.flow.ack);
	KUNIT_EXPECT_EQ(test, pair.own->shadow.beta, MPTCP_ONE * 2 / 5);
}

static struct kunit_case subflow_cases[] = {
	KUNIT_CASE(ack_publishes_the_estimates),
	KUNIT_CASE(sibling_without_new_data_takes_no_share),
	KUNIT_CASE(sibling_without_acks_takes_no_share),
	KUNIT_CASE(slowed_sibling_leaves_its_share_but_sets_the_total),
	KUNIT_CASE(redundant_subflow_trickles_but_knows_its_share),
	KUNIT_CASE(redundant_sibling_sets_the_total_only),
	KUNIT_CASE(subflows_verify_in_turn_and_keep_the_total),
	KUNIT_CASE(idle_time_breaks_off_a_verification),
	KUNIT_CASE(cycle_averages_to_beta),
	KUNIT_CASE(forecast_sees_the_drain_after_the_probe),
	KUNIT_CASE(probe_rtt_is_four_packets_and_announced),
	KUNIT_CASE(windows_of_the_connection_do_not_prolong_startup),
	KUNIT_CASE(published_probe_ignores_beta_and_can_be_switched_off),
	KUNIT_CASE(published_model_keeps_its_min_rtt_after_a_lone_packet),
	KUNIT_CASE(sbd_couples_only_behind_one_queue),
	KUNIT_CASE(share_follows_a_growing_sibling_within_a_round_of_startup),
	{}
};

static struct kunit_suite subflow_suite = {
	.name = "cbbr_subflow",
	WITH_REGISTRY,
	.test_cases = subflow_cases,
};

kunit_test_suite(subflow_suite);
