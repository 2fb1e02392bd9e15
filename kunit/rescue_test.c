// SPDX-License-Identifier: GPL-2.0
#include "sender.h"

static u32 resent_to(struct kunit *test, struct sender *sender, const struct arp_path *path)
{
	return send_all(test, sender, MPTCP_CARGO_LATE, path);
}

/* The near path has died with the first @len bytes, and nothing else is to be sent. */
static struct sender lose_on_near(struct kunit *test, u32 len)
{
	struct sender sender = new_sender(test, 100);

	give(sender.connection, sender.near, len);
	wait_until_late(test, sender.connection, sender.near);
	sender.connection->unsent = 0;
	return sender;
}

static void late_data_goes_again_first_and_once(struct kunit *test)
{
	struct sender sender = lose_on_near(test, MSS);

	sender.connection->unsent = 100 * MSS;
	KUNIT_ASSERT_TRUE(test, send_chunk(&sender));
	KUNIT_EXPECT_EQ(test, sender.chunk.cargo, MPTCP_CARGO_LATE);
	KUNIT_EXPECT_PTR_EQ(test, sender.chunk.path, sender.far);
	KUNIT_EXPECT_EQ(test, sender.chunk.seq, START_COUNT);
	KUNIT_EXPECT_EQ(test, sender.chunk.len, MSS);
	KUNIT_EXPECT_EQ(test, resent_to(test, &sender, sender.far), 0);
}

static void only_the_late_paths_unacknowledged_bytes_go_again(struct kunit *test)
{
	struct sender sender = new_sender(test, 100);

	give(sender.connection, sender.near, MSS);
	give(sender.connection, sender.far, 10 * MSS);
	give(sender.connection, sender.near, MSS);
	wait_until_late(test, sender.connection, sender.near);
	sender.connection->snd_una += 100;
	sender.connection->window = 0;
	KUNIT_EXPECT_EQ(test, resent_to(test, &sender, sender.far), 2 * MSS - 100);
}

/* The near path has lost its first packet, and delivers the rest through a queue of @queue_ms. */
static u32 resent_for_a_hole(struct kunit *test, u32 queue_ms, u32 far_queue_ms)
{
	struct sender sender = new_sender(test, 100);
	struct arp_connection *connection = sender.connection;
	struct arp_subflow *subflow = &sender.near->subflow;
	u32 grace_us = (subflow->min_rtt_us + sender.far->subflow.min_rtt_us) / 2 + 10 * MPTCP_MS;

	subflow->srtt_us += queue_ms * MPTCP_MS;
	sender.far->subflow.srtt_us += far_queue_ms * MPTCP_MS;
	give(connection, sender.near, MSS);
	give(connection, sender.far, MSS);
	give(connection, sender.near, 10 * MSS);
	connection->window = 0;
	connection->now_us = arp_ledger_at(&sender.near->ledger, 0)->due_us + grace_us;
	deliver_all(&sender.far->subflow, connection->now_us);
	subflow->has_holes = true;
	subflow->delivered += 10;
	subflow->last_sent_us = connection->now_us - subflow->srtt_us;
	arp_assess(connection);
	KUNIT_EXPECT_FALSE(test, sender.near->health.behind);
	return resent_to(test, &sender, sender.far);
}

static void hole_is_copied_alone_if_its_repair_has_to_queue(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, resent_for_a_hole(test, 0, 0), 0);
	KUNIT_EXPECT_EQ(test, resent_for_a_hole(test, 100, 0), MSS);
}

static void hole_is_not_copied_into_as_long_a_queue(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, resent_for_a_hole(test, 100, 5), MSS);
	KUNIT_EXPECT_EQ(test, resent_for_a_hole(test, 100, 80), 0);
}

static void partial_send_leaves_the_rest(struct kunit *test)
{
	struct sender sender = lose_on_near(test, MSS);

	KUNIT_ASSERT_TRUE(test, arp_next_chunk(sender.connection, &sender.chunk));
	sender.chunk.len = 100;
	hand_over(sender.connection, &sender.chunk);
	KUNIT_EXPECT_EQ(test, resent_to(test, &sender, sender.far), MSS - 100);
}

/* The stack of MPTCP v0.94 skips until there is no chunk. */
static void skipped_chunk_is_not_offered_again(struct kunit *test)
{
	struct sender sender = lose_on_near(test, MSS);

	KUNIT_ASSERT_TRUE(test, arp_next_chunk(sender.connection, &sender.chunk));
	arp_chunk_skipped(sender.connection, &sender.chunk);
	KUNIT_EXPECT_FALSE(test, arp_next_chunk(sender.connection, &sender.chunk));
}

static void rescue_ends_when_the_path_delivers(struct kunit *test)
{
	struct sender sender = lose_on_near(test, 40 * MSS);

	KUNIT_ASSERT_TRUE(test, send_chunk(&sender));
	pass_time(sender.connection, 10, NULL);
	KUNIT_EXPECT_EQ(test, resent_to(test, &sender, sender.far), 0);
}

static void late_copy_goes_on_to_a_third_path(struct kunit *test)
{
	struct sender sender = lose_on_near(test, MSS);
	struct arp_path *third;

	KUNIT_ASSERT_EQ(test, resent_to(test, &sender, sender.far), MSS);
	third = add_path(test, sender.connection, 10 * MBIT, 100);
	KUNIT_EXPECT_EQ(test, resent_to(test, &sender, third), 0);
	sender.far->subflow.timed_out = true;
	KUNIT_EXPECT_EQ(test, resent_to(test, &sender, third), MSS);
}

static void late_copy_never_returns_to_its_first_path(struct kunit *test)
{
	struct sender sender = lose_on_near(test, MSS);

	KUNIT_ASSERT_EQ(test, resent_to(test, &sender, sender.far), MSS);
	wait_until_late(test, sender.connection, sender.far);
	KUNIT_ASSERT_FALSE(test, sender.near->health.late);
	KUNIT_EXPECT_EQ(test, resent_to(test, &sender, sender.near), 0);
}

/* The near path has been given a packet, and the far one a probe of the same bytes. */
static struct sender probed_sender(struct kunit *test)
{
	struct sender sender = new_sender(test, 250);

	earn_probes(test, &sender);
	sender.connection->unsent = MSS;
	KUNIT_ASSERT_EQ(test, send_all(test, &sender, MPTCP_CARGO_PROBE, sender.far), MSS);
	return sender;
}

static void path_that_has_a_copy_needs_no_other(struct kunit *test)
{
	struct sender sender = probed_sender(test);

	wait_until_late(test, sender.connection, sender.near);
	KUNIT_EXPECT_EQ(test, resent_to(test, &sender, sender.far), 0);
}

static void lost_probe_is_not_resent(struct kunit *test)
{
	struct sender sender = probed_sender(test);
	struct arp_path *third = add_path(test, sender.connection, 10 * MBIT, 50);

	wait_until_late(test, sender.connection, sender.far);
	KUNIT_EXPECT_EQ(test, resent_to(test, &sender, third), 0);
	close_path(&sender, sender.far);
	KUNIT_EXPECT_EQ(test, arp_range_len(&sender.connection->stranded), 0);
}

static void new_path_holds_nothing_that_a_closed_one_held(struct kunit *test)
{
	struct sender sender = probed_sender(test);
	struct arp_path *successor;

	close_path(&sender, sender.far);
	successor = add_path(test, sender.connection, 10 * MBIT, 50);
	wait_until_late(test, sender.connection, sender.near);
	KUNIT_EXPECT_EQ(test, resent_to(test, &sender, successor), MSS);
}

static void oldest_data_of_all_late_paths_goes_first(struct kunit *test)
{
	struct sender sender = new_sender(test, 100);

	give(sender.connection, sender.far, MSS);
	give(sender.connection, sender.near, MSS);
	add_path(test, sender.connection, 10 * MBIT, 50);
	sender.near->subflow.timed_out = true;
	sender.far->subflow.timed_out = true;
	KUNIT_ASSERT_TRUE(test, send_chunk(&sender));
	KUNIT_EXPECT_EQ(test, sender.chunk.seq, START_COUNT);
}

static void overloaded_path_without_credit_is_rescued_only_once_it_fails(struct kunit *test)
{
	struct sender sender = new_sender(test, 100);

	sender.near->health.recent_repairs = sender.near->health.recent_packets * MPTCP_ONE / 4;
	sender.connection->credit = -100 * (s32)MSS;
	sender.connection->window = MSS;
	give(sender.connection, sender.near, MSS);
	wait_until_late(test, sender.connection, sender.near);
	KUNIT_EXPECT_EQ(test, resent_to(test, &sender, sender.far), 0);
	pass_time(sender.connection, 1000, sender.near);
	KUNIT_EXPECT_EQ(test, resent_to(test, &sender, sender.far), MSS);
}

/* The near path, of 50 ms, gets SACKs but cannot mend its hole. */
static u32 resent_in_debt(struct kunit *test, u32 near_srtt_ms, s32 credit)
{
	struct sender sender = new_sender(test, 100);

	sender.connection->window = MSS;
	give(sender.connection, sender.near, MSS);
	sender.connection->credit = credit;
	sender.connection->now_us += 2 * MPTCP_SECOND;
	sender.near->subflow.srtt_us = near_srtt_ms * MPTCP_MS;
	sender.near->subflow.has_holes = true;
	sender.near->subflow.delivered++;
	arp_assess(sender.connection);
	KUNIT_EXPECT_TRUE(test, sender.near->health.late);
	return resent_to(test, &sender, sender.far);
}

static void repair_is_copied_without_credit_only_to_a_shorter_rtt(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, resent_in_debt(test, 105, -100 * (s32)MSS), 0);
	KUNIT_EXPECT_EQ(test, resent_in_debt(test, 130, -100 * (s32)MSS), MSS);
	KUNIT_EXPECT_EQ(test, resent_in_debt(test, 105, 100 * (s32)MSS), MSS);
}

/* Both are late. The near path still gets ACKs, and so does the far one if it @trickles. */
static u32 resent_between_late_paths(struct kunit *test, bool trickles)
{
	struct sender sender = new_sender(test, 100);

	sender.connection->window = 2 * MSS;
	give(sender.connection, sender.far, MSS);
	give(sender.connection, sender.near, MSS);
	sender.connection->now_us += 400 * MPTCP_MS;
	sender.near->subflow.delivered++;
	sender.far->subflow.delivered += trickles;
	arp_assess(sender.connection);
	KUNIT_EXPECT_TRUE(test, sender.near->health.late && sender.far->health.late);
	return resent_to(test, &sender, sender.near);
}

static void slow_path_helps_only_one_that_has_stopped(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, resent_between_late_paths(test, false), MSS);
	KUNIT_EXPECT_EQ(test, resent_between_late_paths(test, true), 0);
}

static void long_healthy_path_may_finish_after_its_demotion(struct kunit *test)
{
	struct sender sender = new_sender(test, 100);

	sender.far->subflow = steady_subflow(10 * MBIT, 1000);
	sender.far->subflow.last_sent_us = sender.connection->now_us - MPTCP_SECOND;
	give(sender.connection, sender.far, MSS);
	pass_time(sender.connection, 1000, sender.far);
	KUNIT_ASSERT_EQ(test, sender.far->role, MPTCP_ROLE_REDUNDANT);
	KUNIT_EXPECT_EQ(test, resent_to(test, &sender, sender.near), 0);
	wait_until_late(test, sender.connection, sender.far);
	KUNIT_EXPECT_EQ(test, resent_to(test, &sender, sender.near), MSS);
}

static void closed_paths_data_goes_again_in_a_zero_window(struct kunit *test)
{
	struct sender sender = new_sender(test, 100);

	sender.connection->window = 2 * MSS;
	KUNIT_ASSERT_EQ(test, send_all(test, &sender, MPTCP_CARGO_NEW, sender.near), 2 * MSS);
	sender.connection->snd_una += MSS;
	close_path(&sender, sender.near);
	KUNIT_EXPECT_EQ(test, send_all(test, &sender, MPTCP_CARGO_LATE, sender.far), MSS);
}

static void path_found_with_data_owes_it(struct kunit *test)
{
	struct sender sender = new_sender(test, 100);
	struct arp_path *found;

	sender.connection->next_seq += 10 * MSS;
	found = add_path(test, sender.connection, 10 * MBIT, 50);
	arp_path_lost(sender.connection, found);
	KUNIT_EXPECT_EQ(test, arp_range_len(&sender.connection->stranded), 10 * MSS);
}

static void path_found_with_data_has_it_resent_when_it_dies(struct kunit *test)
{
	struct sender sender = new_sender(test, 100);
	struct arp_path *found;

	sender.connection->next_seq += MSS;
	found = add_path(test, sender.connection, 10 * MBIT, 50);
	found->subflow.snd_una -= MSS;
	found->subflow.timed_out = true;
	KUNIT_EXPECT_EQ(test, resent_to(test, &sender, sender.near), MSS);
}

static void published_waits_for_the_timeout_and_resends_the_span(struct kunit *test)
{
	struct sender sender = new_sender(test, 100);

	sender.connection->as_published = true;
	sender.connection->unsent = 0;
	give(sender.connection, sender.far, MSS);
	give(sender.connection, sender.near, MSS);
	pass_time(sender.connection, 1000, sender.near);
	KUNIT_EXPECT_EQ(test, sender.near->role, MPTCP_ROLE_ACTIVE);
	KUNIT_EXPECT_FALSE(test, send_chunk(&sender));
	sender.near->subflow.timed_out = true;
	KUNIT_EXPECT_EQ(test, resent_to(test, &sender, sender.far), 2 * MSS);
}

static void published_rescue_is_called_off_when_the_path_answers(struct kunit *test)
{
	struct sender sender = new_sender(test, 100);

	sender.connection->as_published = true;
	give(sender.connection, sender.near, 10 * MSS);
	sender.near->subflow.timed_out = true;
	pass_time(sender.connection, 10, sender.near);
	KUNIT_ASSERT_EQ(test, arp_range_len(&sender.connection->stranded), 10 * MSS);
	sender.near->subflow.timed_out = false;
	pass_time(sender.connection, 10, sender.near);
	KUNIT_EXPECT_EQ(test, arp_range_len(&sender.connection->stranded), 0);

	/* The path still owes it. */
	sender.near->subflow.timed_out = true;
	pass_time(sender.connection, 10, sender.near);
	KUNIT_EXPECT_EQ(test, arp_range_len(&sender.connection->stranded), 10 * MSS);
}

static struct kunit_case rescue_cases[] = {
	KUNIT_CASE(late_data_goes_again_first_and_once),
	KUNIT_CASE(only_the_late_paths_unacknowledged_bytes_go_again),
	KUNIT_CASE(hole_is_copied_alone_if_its_repair_has_to_queue),
	KUNIT_CASE(hole_is_not_copied_into_as_long_a_queue),
	KUNIT_CASE(partial_send_leaves_the_rest),
	KUNIT_CASE(skipped_chunk_is_not_offered_again),
	KUNIT_CASE(rescue_ends_when_the_path_delivers),
	KUNIT_CASE(late_copy_goes_on_to_a_third_path),
	KUNIT_CASE(late_copy_never_returns_to_its_first_path),
	KUNIT_CASE(path_that_has_a_copy_needs_no_other),
	KUNIT_CASE(lost_probe_is_not_resent),
	KUNIT_CASE(new_path_holds_nothing_that_a_closed_one_held),
	KUNIT_CASE(oldest_data_of_all_late_paths_goes_first),
	KUNIT_CASE(overloaded_path_without_credit_is_rescued_only_once_it_fails),
	KUNIT_CASE(repair_is_copied_without_credit_only_to_a_shorter_rtt),
	KUNIT_CASE(slow_path_helps_only_one_that_has_stopped),
	KUNIT_CASE(long_healthy_path_may_finish_after_its_demotion),
	KUNIT_CASE(closed_paths_data_goes_again_in_a_zero_window),
	KUNIT_CASE(path_found_with_data_owes_it),
	KUNIT_CASE(path_found_with_data_has_it_resent_when_it_dies),
	KUNIT_CASE(published_waits_for_the_timeout_and_resends_the_span),
	KUNIT_CASE(published_rescue_is_called_off_when_the_path_answers),
	{}
};

static struct kunit_suite rescue_suite = {
	.name = "arp_rescue",
	.test_cases = rescue_cases,
};

kunit_test_suite(rescue_suite);
