// SPDX-License-Identifier: GPL-2.0
#include "cbbr/ceiling.h"
#include "flow.h"

/**
 * struct probe - a ceiling and its input
 * @flow:	only its ACK is used
 * @ceiling:	under test
 */
struct probe {
	struct flow flow;
	struct cbbr_ceiling ceiling;
};

static void start(struct probe *probe, u32 rate)
{
	flow_start(&probe->flow);
	probe->ceiling = (struct cbbr_ceiling) { .start_us = START_US };
	cbbr_ceiling_set(&probe->ceiling, rate);
}

static void deliver(struct probe *probe, u32 elapsed_us, u32 prior_delivered)
{
	probe->flow.ack.now_us += elapsed_us;
	probe->flow.ack.delivered += probe->flow.ack.acked;
	probe->flow.ack.prior_delivered = prior_delivered;
	cbbr_ceiling_on_ack(&probe->ceiling, &probe->flow.ack, BW, RTT_US);
}

/* Sends a train that leaves at @sent_rate and arrives at @arrival_rate. */
static void run_train(struct probe *probe, u32 sent_rate, u32 arrival_rate)
{
	struct cbbr_ack *ack = &probe->flow.ack;
	u32 sent_gap_us = mptcp_time_for(ack->acked * MSS, sent_rate);
	u32 gap_us = mptcp_time_for(ack->acked * MSS, arrival_rate);
	u32 before = ack->delivered, length, i;

	cbbr_train_start(&probe->ceiling, ack, BW, RTT_US);
	length = cbbr_train_remaining(&probe->ceiling, ack->sent);
	ack->sent += length;
	ack->rtt_us = RTT_US;
	deliver(probe, MPTCP_MS, before - 1);

	ack->now_us += RTT_US;
	for (i = 0; i < length; i += ack->acked) {
		deliver(probe, gap_us, before);
		ack->rtt_us += gap_us - sent_gap_us;
	}
	ack->rtt_us = RTT_US;
	deliver(probe, RTT_US, ack->delivered);
}

static void reached_only_near_the_ceiling(struct kunit *test)
{
	struct probe probe;

	start(&probe, BW);
	KUNIT_EXPECT_EQ(test, cbbr_ceiling_rate(&probe.ceiling), BW);
	KUNIT_EXPECT_TRUE(test, cbbr_ceiling_reached(&probe.ceiling, BW));
	KUNIT_EXPECT_FALSE(test, cbbr_ceiling_reached(&probe.ceiling, BW / 2));
}

static void train_is_fast_and_short(struct kunit *test)
{
	struct probe probe;
	u32 sent, length;

	start(&probe, BW);
	sent = probe.flow.ack.sent;
	KUNIT_EXPECT_EQ(test, cbbr_train_remaining(&probe.ceiling, sent), 0);
	cbbr_train_start(&probe.ceiling, &probe.flow.ack, BW, RTT_US);
	length = cbbr_train_remaining(&probe.ceiling, sent);

	KUNIT_EXPECT_GT(test, cbbr_train_rate(BW), BW * 5 / 4);
	KUNIT_EXPECT_GE(test, length, CBBR_MIN_CWND);
	KUNIT_EXPECT_LE(test, length, BDP / 2);
	KUNIT_EXPECT_EQ(test, cbbr_train_remaining(&probe.ceiling, sent + 3), length - 3);
	KUNIT_EXPECT_EQ(test, cbbr_train_remaining(&probe.ceiling, sent + BDP), 0);
}

static void trains_are_spaced_and_never_overlap(struct kunit *test)
{
	struct probe probe;
	struct cbbr_ack *ack = &probe.flow.ack;

	start(&probe, BW);
	run_train(&probe, cbbr_train_rate(BW), BW);
	KUNIT_EXPECT_FALSE(test, cbbr_train_is_due(&probe.ceiling, ack, BW, RTT_US));
	ack->now_us += 60 * MPTCP_SECOND;
	KUNIT_EXPECT_TRUE(test, cbbr_train_is_due(&probe.ceiling, ack, BW, RTT_US));
	cbbr_train_start(&probe.ceiling, ack, BW, RTT_US);
	ack->now_us += 60 * MPTCP_SECOND;
	KUNIT_EXPECT_FALSE(test, cbbr_train_is_due(&probe.ceiling, ack, BW, RTT_US));
}

/* How long after a train that found the link at @bw the next one is due. */
static u32 gap_at_the_ceiling_us(u32 bw)
{
	struct probe probe;

	start(&probe, bw);
	probe.ceiling.queued = true;
	probe.ceiling.start_us = probe.flow.ack.now_us;
	while (!cbbr_train_is_due(&probe.ceiling, &probe.flow.ack, bw, RTT_US))
		probe.flow.ack.now_us += 10 * MPTCP_MS;
	return probe.flow.ack.now_us - probe.ceiling.start_us;
}

static void slow_link_is_tried_again_soon_if_it_can_afford_that(struct kunit *test)
{
	EXPECT_WITHIN_PERCENT(test, gap_at_the_ceiling_us(3 * MBIT), 2 * MPTCP_SECOND, 5);
	KUNIT_EXPECT_GT(test, gap_at_the_ceiling_us(MBIT / 2), 8 * MPTCP_SECOND);
}

static void faster_link_raises_the_ceiling(struct kunit *test)
{
	struct probe probe;

	start(&probe, BW);
	run_train(&probe, cbbr_train_rate(BW), BW * 3 / 2);
	EXPECT_WITHIN_PERCENT(test, cbbr_ceiling_rate(&probe.ceiling), BW * 3 / 2, 3);
}

static void slower_link_lowers_it_after_confirmation(struct kunit *test)
{
	struct probe probe;
	int i;

	start(&probe, BW);
	run_train(&probe, cbbr_train_rate(BW), BW / 2);
	KUNIT_EXPECT_GT(test, cbbr_ceiling_rate(&probe.ceiling), BW * 3 / 5);
	for (i = 0; i < 8; i++)
		run_train(&probe, cbbr_train_rate(BW), BW / 2);
	EXPECT_WITHIN_PERCENT(test, cbbr_ceiling_rate(&probe.ceiling), BW / 2, 3);
}

static void train_that_met_no_queue_lowers_nothing(struct kunit *test)
{
	struct probe probe;
	int i;

	start(&probe, BW);
	for (i = 0; i < 8; i++)
		run_train(&probe, BW / 2, BW / 2);
	KUNIT_EXPECT_EQ(test, cbbr_ceiling_rate(&probe.ceiling), BW);
}

static void train_without_data_is_cut_off(struct kunit *test)
{
	struct probe probe;
	struct cbbr_ack *ack = &probe.flow.ack;

	start(&probe, BW);
	cbbr_train_start(&probe.ceiling, ack, BW, RTT_US);
	deliver(&probe, RTT_US, ack->delivered);
	KUNIT_EXPECT_EQ(test, cbbr_train_remaining(&probe.ceiling, ack->sent), 0);
	deliver(&probe, RTT_US, ack->delivered);
	KUNIT_EXPECT_EQ(test, cbbr_ceiling_rate(&probe.ceiling), BW);
}

/* The ceiling after a train of which nothing arrived, behind a queue. */
static u32 ceiling_after_empty_train(u32 lost)
{
	struct probe probe;
	struct cbbr_ack *ack = &probe.flow.ack;

	start(&probe, BW);
	ack->srtt_us = 2 * RTT_US;
	cbbr_train_start(&probe.ceiling, ack, BW, RTT_US);
	ack->lost = lost;
	deliver(&probe, RTT_US, ack->delivered);
	ack->lost = 0;
	deliver(&probe, RTT_US, ack->delivered);
	return cbbr_ceiling_rate(&probe.ceiling);
}

static void empty_train_lifts_the_ceiling_only_after_a_loss(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, ceiling_after_empty_train(0), BW);
	KUNIT_EXPECT_GT(test, ceiling_after_empty_train(3), BW * 5 / 4);
}

static struct kunit_case ceiling_cases[] = {
	KUNIT_CASE(reached_only_near_the_ceiling),
	KUNIT_CASE(train_is_fast_and_short),
	KUNIT_CASE(trains_are_spaced_and_never_overlap),
	KUNIT_CASE(slow_link_is_tried_again_soon_if_it_can_afford_that),
	KUNIT_CASE(faster_link_raises_the_ceiling),
	KUNIT_CASE(slower_link_lowers_it_after_confirmation),
	KUNIT_CASE(train_that_met_no_queue_lowers_nothing),
	KUNIT_CASE(train_without_data_is_cut_off),
	KUNIT_CASE(empty_train_lifts_the_ceiling_only_after_a_loss),
	{}
};

static struct kunit_suite ceiling_suite = {
	.name = "cbbr_ceiling",
	.test_cases = ceiling_cases,
};

kunit_test_suite(ceiling_suite);
