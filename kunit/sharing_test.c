// SPDX-License-Identifier: GPL-2.0
#include "cbbr/sharing.h"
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
	pair->sibling = &join(test, meta, &pair->flow.model)->estimate;
	pair->sibling->bw = BW;
	pair->sibling->min_rtt_us = RTT_US;
	pair->sibling->srtt_us = RTT_US;
	pair->sibling->stamp_us = pair->flow.ack.now_us;
}

static u32 beta_after_round(struct pair *pair)
{
	flow_script_round(&pair->flow);
	cbbr_subflow_on_ack(pair->own, &pair->flow.model, &pair->flow.ack, 0);
	return pair->own->coupled.beta;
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

static void redundant_subflow_trickles_but_knows_its_share(struct kunit *test)
{
	struct pair pair;

	start(test, &pair);
	pair.own->estimate.role = MPTCP_ROLE_REDUNDANT;
	KUNIT_EXPECT_LT(test, beta_after_round(&pair), MPTCP_ONE / 4);
	KUNIT_EXPECT_EQ(test, pair.own->estimate.share, BW / 2);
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
			cbbr_subflow_on_ack(subflows[i], &flows[i].model, &flows[i].ack, 0);
		}
	}
	KUNIT_EXPECT_EQ(test, subflows[0]->coupled.beta, subflows[1]->coupled.beta);
	return subflows[1]->coupled.beta;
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
	cbbr_subflow_on_ack(pair.own, &pair.flow.model, &pair.flow.ack, 0);
	KUNIT_EXPECT_EQ(test, pair.own->coupled.beta, MPTCP_ONE * 2 / 5);
}

static struct kunit_case sharing_cases[] = {
	KUNIT_CASE(ack_publishes_the_estimates),
	KUNIT_CASE(sibling_without_new_data_takes_no_share),
	KUNIT_CASE(sibling_without_acks_takes_no_share),
	KUNIT_CASE(redundant_subflow_trickles_but_knows_its_share),
	KUNIT_CASE(sbd_couples_only_behind_one_queue),
	KUNIT_CASE(share_follows_a_growing_sibling_within_a_round_of_startup),
	{}
};

static struct kunit_suite sharing_suite = {
	.name = "cbbr_sharing",
	WITH_REGISTRY,
	.test_cases = sharing_cases,
};

kunit_test_suite(sharing_suite);
