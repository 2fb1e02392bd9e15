// SPDX-License-Identifier: GPL-2.0
#include "cbbr/shadow/verification.h"
#include "flow.h"

/* A bucket lets the trains through at this rate. */
#define LINE_RATE	(10 * BW)

/**
 * struct link - one of BW, and a subflow that sends a part of a flow there
 * @flow:		its model, and the last ACK
 * @verification:	under test
 * @train_rate:		what the trains have found
 */
struct link {
	struct flow flow;
	struct cbbr_verification verification;
	u32 train_rate;
};

static void start(struct link *link, u32 train_rate)
{
	*link = (struct link) { .train_rate = train_rate };
	flow_start_in_phase(&link->flow, CBBR_PHASE_CRUISE);
}

static void pass_rounds(struct link *link, u32 rounds, u32 packets_each)
{
	struct cbbr_ack *ack = &link->flow.ack;

	while (rounds--) {
		ack->now_us += RTT_US;
		ack->delivered += packets_each;
		cbbr_verification_on_round(&link->verification, &link->flow.model, ack,
					   link->train_rate, !link->verification.running);
	}
}

static u32 rounds_until_wanted(struct link *link)
{
	u32 rounds = 0;

	do
		pass_rounds(link, 1, BDP / 2);
	while (++rounds < 1000 && !link->verification.wanted);
	return rounds;
}

/* Returns how many rounds it took. */
static u32 verify(struct link *link, u32 packets_each)
{
	u32 rounds;

	cbbr_verification_start(&link->verification, link->flow.ack.now_us);
	for (rounds = 0; rounds < 1000 && link->verification.running; rounds++)
		pass_rounds(link, 1, packets_each);
	return rounds;
}

static bool misled(const struct link *link)
{
	return cbbr_trains_mislead(&link->verification, link->train_rate);
}

static void honest_link_is_verified_once_until_it_speeds_up(struct kunit *test)
{
	struct link link;

	start(&link, BW);
	KUNIT_EXPECT_EQ(test, rounds_until_wanted(&link), 1);
	verify(&link, BDP);
	pass_rounds(&link, 1, BDP / 2);
	KUNIT_EXPECT_FALSE(test, link.verification.wanted);
	KUNIT_EXPECT_FALSE(test, misled(&link));
	link.train_rate = 2 * BW;
	KUNIT_EXPECT_EQ(test, rounds_until_wanted(&link), 1);
}

static void none_starts_while_newcomers_fill_the_queue(struct kunit *test)
{
	struct link link;

	start(&link, BW);
	verify(&link, BDP);
	link.train_rate = 2 * BW;
	link.flow.ack.rtt_us = 2 * RTT_US;
	KUNIT_EXPECT_EQ(test, rounds_until_wanted(&link), 1000);
}

static void bucket_counts_for_nothing(struct kunit *test)
{
	struct link link;

	start(&link, LINE_RATE);
	cbbr_bw_filter_add(&link.flow.model.bw, 4 * BW);
	cbbr_verification_start(&link.verification, link.flow.ack.now_us);
	pass_rounds(&link, 3, 4 * BDP);
	pass_rounds(&link, 20, BDP);
	KUNIT_EXPECT_TRUE(test, misled(&link));
	EXPECT_WITHIN_PERCENT(test, link.verification.rate, BW, 1);
	EXPECT_WITHIN_PERCENT(test, cbbr_model_bw(&link.flow.model), BW * 5 / 4, 1);
}

static void it_lasts_while_the_bandwidth_grows(struct kunit *test)
{
	struct link link;
	u32 bw;

	start(&link, LINE_RATE);
	cbbr_verification_start(&link.verification, link.flow.ack.now_us);
	for (bw = BW; bw < 8 * BW; bw += bw / 4) {
		cbbr_bw_filter_add(&link.flow.model.bw, bw);
		pass_rounds(&link, CBBR_PHASES, BDP);
		KUNIT_ASSERT_TRUE(test, link.verification.running);
	}
	pass_rounds(&link, 2 * CBBR_PHASES, BDP);
	KUNIT_EXPECT_FALSE(test, link.verification.running);
}

static void refuted_trains_are_tried_again_ever_more_rarely(struct kunit *test)
{
	struct link link;
	u32 rounds;

	start(&link, LINE_RATE);
	rounds = verify(&link, BDP);
	KUNIT_EXPECT_EQ(test, rounds_until_wanted(&link), 4 * rounds);
	rounds = verify(&link, BDP);
	KUNIT_EXPECT_EQ(test, rounds_until_wanted(&link), 16 * rounds);
}

static void one_low_result_does_not_count_and_two_do(struct kunit *test)
{
	struct link link;

	start(&link, LINE_RATE);
	verify(&link, BDP);
	verify(&link, BDP / 2);
	EXPECT_WITHIN_PERCENT(test, link.verification.rate, BW, 1);
	verify(&link, BDP / 2);
	EXPECT_WITHIN_PERCENT(test, link.verification.rate, BW / 2, 1);
}

static void lack_of_data_breaks_it_off_without_a_result(struct kunit *test)
{
	struct link link;

	start(&link, LINE_RATE);
	cbbr_verification_start(&link.verification, link.flow.ack.now_us);
	pass_rounds(&link, 9, BDP);
	link.flow.ack.app_limited = true;
	pass_rounds(&link, 1, 1);
	KUNIT_EXPECT_FALSE(test, link.verification.running);
	KUNIT_EXPECT_FALSE(test, misled(&link));
	link.flow.ack.app_limited = false;
	KUNIT_EXPECT_EQ(test, rounds_until_wanted(&link), 40);
}

static void outage_stays_out_of_the_mean(struct kunit *test)
{
	struct link link;

	start(&link, LINE_RATE);
	cbbr_verification_start(&link.verification, link.flow.ack.now_us);
	pass_rounds(&link, 10, BDP);
	link.flow.ack.now_us += 40 * MPTCP_SECOND;
	cbbr_verification_on_timeout(&link.verification);
	pass_rounds(&link, 30, BDP);
	EXPECT_WITHIN_PERCENT(test, link.verification.rate, BW, 1);
}

static bool trusted_with_a_queue_every(u32 period, u32 rounds)
{
	struct link link;
	u32 round;

	start(&link, LINE_RATE);
	verify(&link, BDP);
	for (round = 0; round < rounds; round++) {
		link.flow.ack.rtt_us = round % period ? RTT_US : 2 * RTT_US;
		pass_rounds(&link, 1, BDP / 2);
	}
	return misled(&link);
}

static void neighbours_and_fades_end_the_trust(struct kunit *test)
{
	KUNIT_EXPECT_TRUE(test, trusted_with_a_queue_every(1, 4));
	KUNIT_EXPECT_FALSE(test, trusted_with_a_queue_every(1, CBBR_PHASES));
	KUNIT_EXPECT_FALSE(test, trusted_with_a_queue_every(5, 100));
	KUNIT_EXPECT_TRUE(test, trusted_with_a_queue_every(20, 1000));
}

static struct kunit_case verification_cases[] = {
	KUNIT_CASE(honest_link_is_verified_once_until_it_speeds_up),
	KUNIT_CASE(none_starts_while_newcomers_fill_the_queue),
	KUNIT_CASE(bucket_counts_for_nothing),
	KUNIT_CASE(it_lasts_while_the_bandwidth_grows),
	KUNIT_CASE(refuted_trains_are_tried_again_ever_more_rarely),
	KUNIT_CASE(one_low_result_does_not_count_and_two_do),
	KUNIT_CASE(lack_of_data_breaks_it_off_without_a_result),
	KUNIT_CASE(outage_stays_out_of_the_mean),
	KUNIT_CASE(neighbours_and_fades_end_the_trust),
	{}
};

static struct kunit_suite verification_suite = {
	.name = "cbbr_verification",
	.test_cases = verification_cases,
};

kunit_test_suite(verification_suite);
