// SPDX-License-Identifier: GPL-2.0
#include "cbbr/shadow/bottleneck.h"
#include "flow.h"

/**
 * struct probe - a bottleneck's estimate, and its path
 * @flow:	the model, and the last ACK
 * @bottleneck:	under test
 * @batch_us:	the link delivers only this often, or at once
 * @spread_us:	and takes this long for each ACK of a batch
 * @bucket:	packets that it lets through ahead of its rate
 * @idle:	no other flow is thought to use it
 */
struct probe {
	struct flow flow;
	struct cbbr_bottleneck bottleneck;
	u32 batch_us;
	u32 spread_us;
	u32 bucket;
	bool idle;
};

static void start(struct probe *probe, u32 rate)
{
	*probe = (struct probe) { .bottleneck.train.start_us = START_US };
	flow_start_in_phase(&probe->flow, CBBR_PHASE_CRUISE);
	cbbr_bw_filter_cap(&probe->flow.model.bw, rate);
	cbbr_bottleneck_set(&probe->bottleneck, rate);
}

static void deliver(struct probe *probe, u32 now_us, u32 prior_delivered)
{
	probe->flow.ack.now_us = now_us;
	probe->flow.ack.delivered += probe->flow.ack.acked;
	probe->flow.ack.prior_delivered = prior_delivered;
	cbbr_train_on_ack(&probe->bottleneck, &probe->flow.model, &probe->flow.ack, probe->idle);
}

static u32 start_train(struct probe *probe)
{
	cbbr_train_start(&probe->bottleneck, &probe->flow.model, &probe->flow.ack);
	return cbbr_train_remaining(&probe->bottleneck.train, probe->flow.ack.sent);
}

/* Each leaves at up to @most_rate, and meets the link's batches a little later than the last. */
static void run_trains_at(struct probe *probe, u32 count, u32 most_rate, u32 link_rate)
{
	struct cbbr_ack *ack = &probe->flow.ack;

	while (count--) {
		u32 before = ack->delivered, start_us = ack->now_us, length = start_train(probe);
		u32 sent_rate = min(most_rate, cbbr_train_rate(&probe->bottleneck,
							       cbbr_model_bw(&probe->flow.model)));
		u32 offset_us = probe->batch_us * (count * 3 % 7) / 7, last_us = 0, packets;

		ack->sent += length;
		deliver(probe, start_us + 1, before - 1);
		for (packets = ack->acked; packets <= length + 1; packets += ack->acked) {
			u32 sent_us = mptcp_time_for(packets * MSS, sent_rate);
			u32 done_us = mptcp_time_for(mptcp_excess(packets, probe->bucket) * MSS,
						     link_rate);

			done_us = roundup(max(done_us, sent_us) + offset_us, probe->batch_us ?: 1) -
				  offset_us;
			done_us = max(done_us, last_us + probe->spread_us);
			last_us = done_us;
			ack->rtt_us = RTT_US + done_us - sent_us;
			deliver(probe, start_us + RTT_US + done_us, before);
		}
		ack->rtt_us = RTT_US;
		deliver(probe, ack->now_us + MPTCP_MS, ack->delivered);
	}
}

static u32 rate_after_trains(struct probe *probe, u32 count, u32 link_rate)
{
	run_trains_at(probe, count, U32_MAX, link_rate);
	return probe->bottleneck.rate;
}

static bool is_due(const struct probe *probe)
{
	return cbbr_train_is_due(&probe->bottleneck, &probe->flow.model, &probe->flow.ack);
}

static void train_is_fast_and_short(struct kunit *test)
{
	struct probe probe;
	const struct cbbr_train *train = &probe.bottleneck.train;
	u32 sent, length;

	start(&probe, BW);
	sent = probe.flow.ack.sent;
	KUNIT_EXPECT_EQ(test, cbbr_train_remaining(train, sent), 0);
	length = start_train(&probe);

	KUNIT_EXPECT_GT(test, cbbr_train_rate(&probe.bottleneck, BW), BW * 5 / 4);
	KUNIT_EXPECT_GE(test, length, CBBR_MIN_CWND);
	KUNIT_EXPECT_LE(test, length, BDP / 2);
	KUNIT_EXPECT_EQ(test, cbbr_train_remaining(train, sent + 3), length - 3);
	KUNIT_EXPECT_EQ(test, cbbr_train_remaining(train, sent + BDP), 0);
}

static void trains_are_spaced_and_never_overlap(struct kunit *test)
{
	struct probe probe;

	start(&probe, BW);
	rate_after_trains(&probe, 1, BW);
	KUNIT_EXPECT_FALSE(test, is_due(&probe));
	probe.flow.ack.now_us += 60 * MPTCP_SECOND;
	KUNIT_EXPECT_TRUE(test, is_due(&probe));
	start_train(&probe);
	probe.flow.ack.now_us += 60 * MPTCP_SECOND;
	KUNIT_EXPECT_FALSE(test, is_due(&probe));
}

static u32 gap_after_trains_us(struct probe *probe, u32 count, u32 link_rate)
{
	rate_after_trains(probe, count, link_rate);
	while (!is_due(probe))
		probe->flow.ack.now_us += 10 * MPTCP_MS;
	return probe->flow.ack.now_us - probe->bottleneck.train.start_us;
}

/* How long after a train that found a link of @bw at @link_rate the next one is due. */
static u32 gap_after_us(u32 bw, u32 link_rate)
{
	struct probe probe;

	start(&probe, bw);
	return gap_after_trains_us(&probe, 1, link_rate);
}

static void faded_link_is_tried_often_for_a_while(struct kunit *test)
{
	struct probe probe;

	start(&probe, BW);
	cbbr_bw_filter_cap(&probe.flow.model.bw, BW / 5);
	KUNIT_EXPECT_LT(test, gap_after_trains_us(&probe, 4, BW / 5), 600 * MPTCP_MS);
	KUNIT_EXPECT_GT(test, gap_after_trains_us(&probe, 16, BW / 5), 2 * MPTCP_SECOND);
}

static void slow_link_is_tried_again_soon_if_it_can_afford_that(struct kunit *test)
{
	EXPECT_WITHIN_PERCENT(test, gap_after_us(3 * MBIT, 3 * MBIT), 2 * MPTCP_SECOND, 5);
	KUNIT_EXPECT_GT(test, gap_after_us(MBIT / 2, MBIT / 2), 8 * MPTCP_SECOND);
	KUNIT_EXPECT_LT(test, gap_after_us(BW, BW / 2), MPTCP_SECOND / 2);
}

static void one_train_raises_the_rate_and_two_lower_it(struct kunit *test)
{
	struct probe probe;

	start(&probe, BW);
	EXPECT_WITHIN_PERCENT(test, rate_after_trains(&probe, 1, BW * 5 / 4), BW * 5 / 4, 1);
	EXPECT_WITHIN_PERCENT(test, rate_after_trains(&probe, 1, BW * 19 / 16), BW * 5 / 4, 1);
	EXPECT_WITHIN_PERCENT(test, rate_after_trains(&probe, 1, BW * 19 / 16), BW * 19 / 16, 1);
}

/* As when a sibling's burst falls among the ten packets that time the train. */
static void trains_that_are_a_little_slower_lower_it_in_steps(struct kunit *test)
{
	struct probe probe;

	start(&probe, BW);
	EXPECT_WITHIN_PERCENT(test, rate_after_trains(&probe, 2, BW * 4 / 5), BW * 15 / 16, 1);
	KUNIT_EXPECT_FALSE(test, probe.bottleneck.confirmed);
	EXPECT_WITHIN_PERCENT(test, rate_after_trains(&probe, 3, BW * 4 / 5), BW * 4 / 5, 1);
	KUNIT_EXPECT_TRUE(test, probe.bottleneck.confirmed);
}

static void fading_link_gets_a_margin_until_it_is_steady(struct kunit *test)
{
	struct probe probe;

	start(&probe, BW);
	EXPECT_WITHIN_PERCENT(test, rate_after_trains(&probe, 1, BW / 4), BW * 3 / 2, 1);
	EXPECT_WITHIN_PERCENT(test, rate_after_trains(&probe, 1, BW / 4), BW / 4, 1);
}

static void link_that_outruns_the_train_raises_the_rate(struct kunit *test)
{
	struct probe probe;

	start(&probe, MBIT);
	KUNIT_EXPECT_GE(test, rate_after_trains(&probe, 2, 20 * MBIT), 20 * MBIT);
	start(&probe, MBIT);
	EXPECT_WITHIN_PERCENT(test, rate_after_trains(&probe, 5, 1000 * MBIT), 128 * MBIT, 1);
}

static void batches_of_any_length_neither_raise_nor_lower_it(struct kunit *test)
{
	struct probe probe;
	u32 batch_ms, trains;

	/* An ACK is for two packets, which limits what the first train can tell. */
	for (batch_ms = 1; batch_ms <= 60; batch_ms++) {
		for (trains = 1; trains <= 8; trains++) {
			start(&probe, BW);
			probe.batch_us = batch_ms * MPTCP_MS;
			EXPECT_WITHIN_PERCENT(test, rate_after_trains(&probe, trains, BW), BW,
					      trains > 1 ? 15 : 20);
		}
	}
}

static void batch_that_takes_time_is_not_taken_for_the_link(struct kunit *test)
{
	struct probe probe;
	u32 trains;

	for (trains = 3; trains <= 8; trains++) {
		start(&probe, BW);
		probe.batch_us = 10 * MPTCP_MS;
		probe.spread_us = 300;
		EXPECT_WITHIN_PERCENT(test, rate_after_trains(&probe, trains, BW), BW, 15);
	}
}

static void train_grows_to_span_batches_and_shrinks_without_them(struct kunit *test)
{
	struct probe probe;
	u32 shortest;

	start(&probe, BW);
	shortest = start_train(&probe);
	probe.batch_us = 20 * MPTCP_MS;
	EXPECT_WITHIN_PERCENT(test, rate_after_trains(&probe, 8, BW / 2), BW / 2, 10);
	KUNIT_EXPECT_GT(test, start_train(&probe), shortest);
	probe.batch_us = 0;
	rate_after_trains(&probe, 3, BW / 2);
	KUNIT_EXPECT_EQ(test, start_train(&probe), shortest);
}

static void train_grows_past_a_shapers_bucket(struct kunit *test)
{
	struct probe probe;
	int i;

	start(&probe, BW);
	probe.bucket = BDP / 3;
	for (i = 0; i < 4; i++)
		KUNIT_EXPECT_LT(test, rate_after_trains(&probe, 1, BW), BW * 7 / 4);
	for (i = 0; i < 8; i++)
		EXPECT_WITHIN_PERCENT(test, rate_after_trains(&probe, 1, BW), BW, 5);
}

static void shortfall_of_the_bandwidth_does_not_stop_the_trains(struct kunit *test)
{
	EXPECT_WITHIN_PERCENT(test, gap_after_us(3 * MBIT, 3 * MBIT * 9 / 8), 2 * MPTCP_SECOND, 25);
	KUNIT_EXPECT_GT(test, gap_after_us(3 * MBIT, BW), 10 * MPTCP_SECOND);
}

static void train_that_met_no_queue_lowers_nothing(struct kunit *test)
{
	struct probe probe;

	start(&probe, BW);
	run_trains_at(&probe, 8, BW / 2, BW);
	KUNIT_EXPECT_EQ(test, probe.bottleneck.rate, BW);
}

/* The rate after two trains of which nothing arrived, behind a queue. */
static u32 rate_after_empty_trains(struct kunit *test, struct probe *probe, u32 lost, bool idle)
{
	struct cbbr_ack *ack = &probe->flow.ack;
	int i;

	start(probe, BW);
	probe->idle = idle;
	ack->srtt_us = 2 * RTT_US;
	for (i = 0; i < 2; i++) {
		start_train(probe);
		ack->lost = lost;
		deliver(probe, ack->now_us + RTT_US, ack->delivered);
		KUNIT_EXPECT_EQ(test, cbbr_train_remaining(&probe->bottleneck.train, ack->sent), 0);
		ack->lost = 0;
		deliver(probe, ack->now_us + RTT_US, ack->delivered);
	}
	return probe->bottleneck.rate;
}

static void empty_train_is_cut_off_and_counts_only_after_a_loss(struct kunit *test)
{
	struct probe probe;

	KUNIT_EXPECT_EQ(test, rate_after_empty_trains(test, &probe, 0, false), BW);
	KUNIT_EXPECT_GT(test, rate_after_empty_trains(test, &probe, 3, false), BW * 5 / 4);
	KUNIT_EXPECT_EQ(test, rate_after_empty_trains(test, &probe, 3, true), BW);
}

/* A buffer of six packets on an idle link: the only queue is the train itself. */
static u32 result_of_overflowing_train(u32 old_rate, u32 noticed_losses)
{
	struct probe probe;
	struct cbbr_ack *ack = &probe.flow.ack;
	u32 gap_us, before, acks;

	start(&probe, old_rate);
	gap_us = mptcp_time_for(ack->acked * MSS, MBIT);
	before = ack->delivered;
	ack->sent += start_train(&probe);
	ack->now_us += RTT_US;
	for (acks = 0; acks < 3; acks++) {
		ack->rtt_us = RTT_US + acks * gap_us;
		deliver(&probe, ack->now_us + gap_us, before);
	}
	ack->srtt_us = ack->rtt_us;
	ack->lost = noticed_losses;
	deliver(&probe, ack->now_us + gap_us, ack->delivered);
	return probe.bottleneck.last_result;
}

static void train_that_overflows_a_small_buffer_is_timed(struct kunit *test)
{
	EXPECT_WITHIN_PERCENT(test, result_of_overflowing_train(MBIT, 8), MBIT, 1);
	EXPECT_WITHIN_PERCENT(test, result_of_overflowing_train(MBIT, 0), MBIT, 1);
	EXPECT_WITHIN_PERCENT(test, result_of_overflowing_train(2 * MBIT, 8), MBIT, 1);
}

static void guess_is_replaced_once_the_queue_has_gone(struct kunit *test)
{
	struct probe probe;

	rate_after_empty_trains(test, &probe, 3, false);
	probe.flow.ack.now_us += MPTCP_SECOND;
	KUNIT_EXPECT_FALSE(test, is_due(&probe));
	probe.flow.ack.srtt_us = RTT_US;
	KUNIT_EXPECT_TRUE(test, is_due(&probe));
	EXPECT_WITHIN_PERCENT(test, rate_after_trains(&probe, 1, BW), BW, 5);
}

static void loss_of_other_packets_raises_nothing(struct kunit *test)
{
	struct probe probe;

	start(&probe, BW);
	probe.batch_us = 30 * MPTCP_MS;
	probe.flow.ack.srtt_us = RTT_US + probe.batch_us / 2;
	probe.flow.ack.lost = 1;
	EXPECT_WITHIN_PERCENT(test, rate_after_trains(&probe, 4, BW), BW, 10);
}

static struct kunit_case bottleneck_cases[] = {
	KUNIT_CASE(train_is_fast_and_short),
	KUNIT_CASE(trains_are_spaced_and_never_overlap),
	KUNIT_CASE(faded_link_is_tried_often_for_a_while),
	KUNIT_CASE(slow_link_is_tried_again_soon_if_it_can_afford_that),
	KUNIT_CASE(one_train_raises_the_rate_and_two_lower_it),
	KUNIT_CASE(trains_that_are_a_little_slower_lower_it_in_steps),
	KUNIT_CASE(fading_link_gets_a_margin_until_it_is_steady),
	KUNIT_CASE(link_that_outruns_the_train_raises_the_rate),
	KUNIT_CASE(batches_of_any_length_neither_raise_nor_lower_it),
	KUNIT_CASE(batch_that_takes_time_is_not_taken_for_the_link),
	KUNIT_CASE(train_grows_to_span_batches_and_shrinks_without_them),
	KUNIT_CASE(train_grows_past_a_shapers_bucket),
	KUNIT_CASE(shortfall_of_the_bandwidth_does_not_stop_the_trains),
	KUNIT_CASE(train_that_met_no_queue_lowers_nothing),
	KUNIT_CASE(empty_train_is_cut_off_and_counts_only_after_a_loss),
	KUNIT_CASE(train_that_overflows_a_small_buffer_is_timed),
	KUNIT_CASE(guess_is_replaced_once_the_queue_has_gone),
	KUNIT_CASE(loss_of_other_packets_raises_nothing),
	{}
};

static struct kunit_suite bottleneck_suite = {
	.name = "cbbr_bottleneck",
	.test_cases = bottleneck_cases,
};

kunit_test_suite(bottleneck_suite);
