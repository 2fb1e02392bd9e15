// SPDX-License-Identifier: GPL-2.0
#include "cbbr/sbd/sbd.h"
#include "flow.h"

/**
 * struct siblings - two subflows, and the first one's evidence about the second
 * @sbd:	their logs
 * @min_rtt_us:	their RTTs without a queue
 * @pair:	under test
 * @ms:		the time since the start
 */
struct siblings {
	struct cbbr_sbd sbd[2];
	u32 min_rtt_us[2];
	struct cbbr_pair pair;
	u32 ms;
};

static u32 opposite_queue_us(u32 ms)
{
	return swinging_queue_us(ms + 250);
}

static u32 empty_queue_us(u32 ms)
{
	return 0;
}

static u32 standing_queue_us(u32 ms)
{
	return 50 * MPTCP_MS;
}

/* What a packet meets that reaches the queue 60 ms after it was sent. */
static u32 distant_queue_us(u32 ms)
{
	return swinging_queue_us(ms + 60);
}

static void start(struct siblings *siblings, u32 their_rtt_us)
{
	*siblings = (struct siblings) { .min_rtt_us = { RTT_US, their_rtt_us } };
	siblings->sbd[0].log.contended = true;
	siblings->pair = cbbr_pair_start(1, &siblings->sbd[0].log);
}

static bool log_packet(struct siblings *siblings, int i, u32 queue_us, bool delayed)
{
	struct cbbr_ack ack = { .rtt_us = siblings->min_rtt_us[i] + queue_us, .mss = MSS };

	ack.now_us = START_US + siblings->ms * MPTCP_MS + ack.rtt_us;
	ack.delayed = delayed;
	return cbbr_sbd_log(&siblings->sbd[i], &ack, BW, siblings->min_rtt_us[i]);
}

/* Each sends a packet every 2 ms; a sibling without a queue function sends none. */
static bool separate_after(struct siblings *siblings, u32 ms, u32 (*ours)(u32), u32 (*theirs)(u32))
{
	u32 end = siblings->ms + ms;

	for (; siblings->ms < end; siblings->ms += 2) {
		if (theirs)
			log_packet(siblings, 1, theirs(siblings->ms), false);
		if (log_packet(siblings, 0, ours(siblings->ms), false))
			cbbr_pair_vote(&siblings->pair, &siblings->sbd[0].log,
				       &siblings->sbd[1].log);
	}
	return siblings->pair.separate;
}

static void verdict_follows_a_moving_bottleneck(struct kunit *test)
{
	struct siblings pair;

	start(&pair, RTT_US);
	KUNIT_EXPECT_FALSE(test, separate_after(&pair, 20000, swinging_queue_us, swinging_queue_us));
	KUNIT_EXPECT_TRUE(test, separate_after(&pair, 5000, swinging_queue_us, opposite_queue_us));
	KUNIT_EXPECT_FALSE(test, separate_after(&pair, 5000, swinging_queue_us, swinging_queue_us));
}

static void subflows_that_each_fill_a_link_stay_apart(struct kunit *test)
{
	struct siblings pair;

	start(&pair, RTT_US);
	pair.sbd[0].log.contended = false;
	separate_after(&pair, 5000, swinging_queue_us, opposite_queue_us);
	KUNIT_EXPECT_TRUE(test, separate_after(&pair, 5000, swinging_queue_us, swinging_queue_us));
	pair.sbd[1].log.contended = true;
	KUNIT_EXPECT_FALSE(test, separate_after(&pair, 100, swinging_queue_us, swinging_queue_us));
}

static void brief_disagreement_changes_nothing(struct kunit *test)
{
	struct siblings pair;

	start(&pair, RTT_US);
	separate_after(&pair, 10000, swinging_queue_us, swinging_queue_us);
	KUNIT_EXPECT_FALSE(test, separate_after(&pair, 250, swinging_queue_us, opposite_queue_us));
}

static void queue_on_one_path_only_separates(struct kunit *test)
{
	struct siblings pair;

	start(&pair, RTT_US);
	KUNIT_EXPECT_TRUE(test, separate_after(&pair, 5000, swinging_queue_us, empty_queue_us));
}

static void two_empty_queues_separate(struct kunit *test)
{
	struct siblings pair;

	start(&pair, RTT_US);
	KUNIT_EXPECT_TRUE(test, separate_after(&pair, 9000, empty_queue_us, empty_queue_us));
}

static void shared_queue_that_has_drained_parts_them_slowly(struct kunit *test)
{
	struct siblings pair;

	start(&pair, RTT_US);
	separate_after(&pair, 5000, swinging_queue_us, swinging_queue_us);
	KUNIT_EXPECT_FALSE(test, separate_after(&pair, 4000, empty_queue_us, empty_queue_us));
	KUNIT_EXPECT_TRUE(test, separate_after(&pair, 3000, empty_queue_us, empty_queue_us));
}

static void without_evidence_a_pair_shares(struct kunit *test)
{
	struct siblings pair;

	start(&pair, RTT_US);
	KUNIT_EXPECT_FALSE(test, separate_after(&pair, 9000, swinging_queue_us, NULL));
	KUNIT_EXPECT_FALSE(test, separate_after(&pair, 9000, standing_queue_us, standing_queue_us));
}

static void queue_is_found_at_either_end(struct kunit *test)
{
	struct siblings pair;

	start(&pair, RTT_US + 120 * MPTCP_MS);
	KUNIT_ASSERT_TRUE(test, separate_after(&pair, 9000, swinging_queue_us, empty_queue_us));
	KUNIT_EXPECT_FALSE(test, separate_after(&pair, 9000, swinging_queue_us, distant_queue_us));
	KUNIT_ASSERT_TRUE(test, separate_after(&pair, 9000, swinging_queue_us, empty_queue_us));
	KUNIT_EXPECT_FALSE(test, separate_after(&pair, 9000, swinging_queue_us, swinging_queue_us));
}

static void delayed_and_late_acks_close_no_bin(struct kunit *test)
{
	struct siblings pair;

	start(&pair, RTT_US);
	separate_after(&pair, 2000, empty_queue_us, NULL);
	pair.ms += 100;
	KUNIT_EXPECT_FALSE(test, log_packet(&pair, 0, 0, true));
	KUNIT_EXPECT_TRUE(test, log_packet(&pair, 0, 0, false));
	pair.ms -= 100;
	KUNIT_EXPECT_FALSE(test, log_packet(&pair, 0, 0, false));
}

static bool parts_on_lengths_alone(bool crowded)
{
	struct siblings siblings;

	start(&siblings, RTT_US);
	siblings.sbd[0].log.crowded = crowded;
	siblings.sbd[1].log.crowded = crowded;
	return separate_after(&siblings, 4000, standing_queue_us, empty_queue_us);
}

static void full_buffer_that_one_cannot_see_does_not_part_them_soon(struct kunit *test)
{
	KUNIT_EXPECT_TRUE(test, parts_on_lengths_alone(false));
	KUNIT_EXPECT_FALSE(test, parts_on_lengths_alone(true));
}

static struct kunit_case sbd_cases[] = {
	KUNIT_CASE(verdict_follows_a_moving_bottleneck),
	KUNIT_CASE(subflows_that_each_fill_a_link_stay_apart),
	KUNIT_CASE(brief_disagreement_changes_nothing),
	KUNIT_CASE(queue_on_one_path_only_separates),
	KUNIT_CASE(two_empty_queues_separate),
	KUNIT_CASE(shared_queue_that_has_drained_parts_them_slowly),
	KUNIT_CASE(without_evidence_a_pair_shares),
	KUNIT_CASE(queue_is_found_at_either_end),
	KUNIT_CASE(delayed_and_late_acks_close_no_bin),
	KUNIT_CASE(full_buffer_that_one_cannot_see_does_not_part_them_soon),
	{}
};

static struct kunit_suite sbd_suite = {
	.name = "cbbr_sbd",
	.test_cases = sbd_cases,
};

kunit_test_suite(sbd_suite);
