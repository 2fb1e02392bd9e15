// SPDX-License-Identifier: GPL-2.0
#include "paths.h"

/**
 * struct sender - a connection over two paths of 10 Mbit/s
 * @connection:	under test
 * @near:	has an RTT of 50 ms
 * @far:	has the RTT that the test asks for
 * @chunk:	the last one sent
 */
struct sender {
	struct arp_connection *connection;
	struct arp_path *near;
	struct arp_path *far;
	struct arp_chunk chunk;
};

static struct sender start(struct kunit *test, u32 far_rtt_ms)
{
	struct sender sender = { .connection = new_connection(test) };

	sender.near = add_path(test, sender.connection, 10 * MBIT, 50);
	sender.far = add_path(test, sender.connection, 10 * MBIT, far_rtt_ms);
	pass_time(sender.connection, SETTLE_MS, NULL);
	return sender;
}

/* Does the stack's part of one decision. */
static bool send_chunk(struct sender *sender)
{
	struct arp_connection *connection = sender->connection;
	struct arp_chunk *chunk = &sender->chunk;

	arp_assess(connection);
	if (!arp_next_chunk(connection, chunk))
		return false;
	arp_chunk_sent(connection, chunk);
	chunk->path->subflow.queued += chunk->len;
	if (chunk->cargo == ARP_NEW) {
		connection->next_seq += chunk->len;
		connection->unsent -= chunk->len;
		connection->window -= chunk->len;
	}
	return true;
}

/* Returns how many bytes of @cargo went to @path until there was no chunk. */
static u32 send_all(struct kunit *test, struct sender *sender, enum arp_cargo cargo,
		    const struct arp_path *path)
{
	u32 bytes = 0, chunks = 0;

	while (send_chunk(sender)) {
		KUNIT_ASSERT_LT(test, ++chunks, 10000);
		if (sender->chunk.cargo == cargo && sender->chunk.path == path)
			bytes += sender->chunk.len;
	}
	return bytes;
}

static void drain_queues(struct sender *sender)
{
	sender->near->subflow.queued = 0;
	sender->far->subflow.queued = 0;
}

static void near_path_queues_what_bridges_the_far_one(struct kunit *test)
{
	struct sender sender = start(test, 130);

	KUNIT_EXPECT_GT(test, send_all(test, &sender, ARP_NEW, sender.far), 0);
	/* The far path is 40 ms longer one way. */
	EXPECT_WITHIN_PERCENT(test, sender.near->subflow.queued - sender.far->subflow.queued,
			      40 * MSS, 10);
	KUNIT_EXPECT_LT(test, sender.far->subflow.queued, 20 * MSS);
}

static void published_fills_the_scheduling_window(struct kunit *test)
{
	struct sender sender = start(test, 100);

	sender.connection->as_published = true;
	send_all(test, &sender, ARP_NEW, NULL);
	/* Both bandwidths, for the longer RTT. */
	EXPECT_WITHIN_PERCENT(test, sender.connection->next_seq - START_COUNT, 200 * MSS, 2);
}

static void published_takes_turns_in_startup(struct kunit *test)
{
	struct sender sender = start(test, 100);
	int turn;

	sender.connection->as_published = true;
	sender.near->subflow.in_startup = true;
	sender.far->subflow.in_startup = true;
	for (turn = 0; turn < 6; turn++) {
		KUNIT_ASSERT_TRUE(test, send_chunk(&sender));
		KUNIT_EXPECT_PTR_EQ(test, sender.chunk.path, turn % 2 ? sender.far : sender.near);
		drain_queues(&sender);
	}
}

static void windows_and_the_application_limit_new_data(struct kunit *test)
{
	struct sender sender = start(test, 100);

	sender.connection->unsent = 100;
	KUNIT_EXPECT_EQ(test, send_all(test, &sender, ARP_NEW, sender.near), 100);
	sender.connection->unsent = 100 * MSS;
	sender.connection->window = 7;
	KUNIT_EXPECT_EQ(test, send_all(test, &sender, ARP_NEW, sender.near), 7);

	sender.connection->window = 100 * MSS;
	sender.near->subflow.room = 0;
	sender.far->subflow.room = 9;
	KUNIT_ASSERT_TRUE(test, send_chunk(&sender));
	KUNIT_EXPECT_PTR_EQ(test, sender.chunk.path, sender.far);
	KUNIT_EXPECT_EQ(test, sender.chunk.len, 9);
}

static void redundant_path_gets_only_copies(struct kunit *test)
{
	struct sender sender = start(test, 250);
	u32 copied = send_all(test, &sender, ARP_COPY, sender.far);

	KUNIT_EXPECT_GT(test, copied, 0);
	KUNIT_EXPECT_EQ(test, sender.far->subflow.queued, copied);
	KUNIT_EXPECT_EQ(test, sender.near->subflow.queued,
			sender.connection->next_seq - START_COUNT);
}

static void acknowledged_data_is_not_copied(struct kunit *test)
{
	struct sender sender = start(test, 250);

	sender.connection->unsent = MSS;
	KUNIT_ASSERT_TRUE(test, send_chunk(&sender));
	sender.connection->snd_una = sender.connection->next_seq;
	KUNIT_EXPECT_FALSE(test, send_chunk(&sender));
}

static void backup_path_gets_nothing(struct kunit *test)
{
	struct sender sender = start(test, 50);

	sender.far->subflow.backup = true;
	KUNIT_EXPECT_GT(test, send_all(test, &sender, ARP_NEW, sender.near), 0);
	KUNIT_EXPECT_EQ(test, sender.far->subflow.queued, 0);
}

static void silent_paths_data_goes_again_first_and_once(struct kunit *test)
{
	struct sender sender = start(test, 100);

	sender.connection->unsent = MSS;
	KUNIT_ASSERT_EQ(test, send_all(test, &sender, ARP_NEW, sender.near), MSS);
	sender.connection->unsent = 100 * MSS;
	pass_time(sender.connection, 100, sender.near);

	KUNIT_ASSERT_TRUE(test, send_chunk(&sender));
	KUNIT_EXPECT_EQ(test, sender.chunk.cargo, ARP_RESCUE);
	KUNIT_EXPECT_PTR_EQ(test, sender.chunk.path, sender.far);
	KUNIT_EXPECT_EQ(test, sender.chunk.seq, START_COUNT);
	KUNIT_EXPECT_EQ(test, sender.chunk.len, MSS);
	KUNIT_EXPECT_EQ(test, send_all(test, &sender, ARP_RESCUE, sender.far), 0);
}

static void closed_paths_data_goes_again_in_a_zero_window(struct kunit *test)
{
	struct sender sender = start(test, 100);

	sender.connection->window = 2 * MSS;
	KUNIT_ASSERT_EQ(test, send_all(test, &sender, ARP_NEW, sender.near), 2 * MSS);
	sender.connection->snd_una += MSS;
	sender.connection->paths = sender.far;
	arp_path_lost(sender.connection, sender.near);
	KUNIT_EXPECT_EQ(test, send_all(test, &sender, ARP_RESCUE, sender.far), MSS);
}

static void last_data_on_a_lossy_path_is_covered(struct kunit *test)
{
	struct sender sender = start(test, 100);

	sender.connection->unsent = MSS;
	KUNIT_EXPECT_EQ(test, send_all(test, &sender, ARP_COVER, sender.far), 0);
	sender.near->subflow.lost++;
	sender.connection->unsent = MSS;
	KUNIT_EXPECT_EQ(test, send_all(test, &sender, ARP_COVER, sender.far), MSS);
}

static void path_about_to_pause_sits_out_unless_all_do(struct kunit *test)
{
	struct sender sender = start(test, 100);

	sender.near->subflow.pauses = true;
	sender.near->subflow.forecast.pause_us = sender.connection->now_us;
	KUNIT_EXPECT_EQ(test, send_all(test, &sender, ARP_NEW, sender.near), 0);

	drain_queues(&sender);
	sender.far->subflow.pauses = true;
	sender.far->subflow.forecast.pause_us = sender.connection->now_us;
	KUNIT_EXPECT_GT(test, send_all(test, &sender, ARP_NEW, sender.near), 0);
}

static void wakes_before_a_queue_runs_dry_but_not_when_idle(struct kunit *test)
{
	struct sender sender = start(test, 100);

	send_all(test, &sender, ARP_NEW, NULL);
	KUNIT_EXPECT_LT(test, arp_rest(sender.connection),
			mptcp_time_for(sender.far->subflow.queued, 10 * MBIT));

	drain_queues(&sender);
	sender.connection->unsent = 0;
	sender.near->subflow.in_flight = 0;
	sender.far->subflow.in_flight = 0;
	KUNIT_EXPECT_EQ(test, arp_rest(sender.connection), MPTCP_INFINITE);
}

static void rescue_is_called_off_when_the_path_answers(struct kunit *test)
{
	struct sender sender = start(test, 100);
	u32 owed = send_all(test, &sender, ARP_NEW, sender.near);

	pass_time(sender.connection, 100, sender.near);
	KUNIT_ASSERT_GE(test, arp_range_len(&sender.connection->stranded), owed);
	pass_time(sender.connection, 10, NULL);
	KUNIT_EXPECT_EQ(test, arp_range_len(&sender.connection->stranded), 0);

	/* The path still owes it. */
	pass_time(sender.connection, 100, sender.near);
	KUNIT_EXPECT_GE(test, arp_range_len(&sender.connection->stranded), owed);
}

static void long_healthy_path_may_finish_after_its_demotion(struct kunit *test)
{
	struct sender sender = start(test, 100);

	KUNIT_ASSERT_GT(test, send_all(test, &sender, ARP_NEW, sender.far), 0);
	sender.far->subflow = steady_subflow(10 * MBIT, 300);
	pass_time(sender.connection, 700, NULL);
	KUNIT_ASSERT_EQ(test, sender.far->role, MPTCP_ROLE_REDUNDANT);
	KUNIT_EXPECT_EQ(test, arp_range_len(&sender.connection->stranded), 0);
	pass_time(sender.connection, 700, NULL);
	KUNIT_EXPECT_GT(test, arp_range_len(&sender.connection->stranded), 0);
}

static void path_found_with_data_owes_it(struct kunit *test)
{
	struct sender sender = start(test, 100);
	struct arp_path *found;

	sender.connection->next_seq += 10 * MSS;
	found = add_path(test, sender.connection, 10 * MBIT, 50);
	arp_path_lost(sender.connection, found);
	KUNIT_EXPECT_EQ(test, arp_range_len(&sender.connection->stranded), 10 * MSS);
}

static void chunk_is_a_quantum_of_time(struct kunit *test)
{
	struct sender sender = start(test, 100);

	KUNIT_ASSERT_TRUE(test, send_chunk(&sender));
	KUNIT_EXPECT_EQ(test, sender.chunk.len, 4 * MSS);
}

static void odd_end_waits_only_behind_a_fast_queue(struct kunit *test)
{
	struct sender sender = start(test, 100);

	sender.connection->unsent = 100;
	sender.near->subflow.queued = 2 * MSS;
	KUNIT_EXPECT_EQ(test, send_all(test, &sender, ARP_NEW, sender.near), 100);

	sender.connection->unsent = 100;
	sender.near->subflow = steady_subflow(10000 * MBIT, 50);
	sender.near->subflow.queued = 2 * MPTCP_MAX_BURST_BYTES;
	KUNIT_EXPECT_EQ(test, send_all(test, &sender, ARP_NEW, sender.near), 0);
	KUNIT_EXPECT_LT(test, arp_rest(sender.connection), MPTCP_MS);
	drain_queues(&sender);
	KUNIT_EXPECT_EQ(test, send_all(test, &sender, ARP_NEW, sender.near), 100);
}

static void train_gets_its_packets_and_little_more(struct kunit *test)
{
	struct sender sender = start(test, 50);
	struct arp_subflow *far = &sender.far->subflow;

	*far = steady_subflow(2 * MBIT, 50);
	far->share = 10 * MBIT;
	far->forecast.rate = 160 * MBIT;
	far->forecast.change_seq = far->snd_nxt + 14 * MSS;
	KUNIT_EXPECT_GE(test, send_all(test, &sender, ARP_NEW, sender.far), 14 * MSS);
	KUNIT_EXPECT_LE(test, far->queued, 18 * MSS);
}

static struct kunit_case schedule_cases[] = {
	KUNIT_CASE(near_path_queues_what_bridges_the_far_one),
	KUNIT_CASE(published_fills_the_scheduling_window),
	KUNIT_CASE(published_takes_turns_in_startup),
	KUNIT_CASE(windows_and_the_application_limit_new_data),
	KUNIT_CASE(redundant_path_gets_only_copies),
	KUNIT_CASE(acknowledged_data_is_not_copied),
	KUNIT_CASE(backup_path_gets_nothing),
	KUNIT_CASE(silent_paths_data_goes_again_first_and_once),
	KUNIT_CASE(closed_paths_data_goes_again_in_a_zero_window),
	KUNIT_CASE(last_data_on_a_lossy_path_is_covered),
	KUNIT_CASE(path_about_to_pause_sits_out_unless_all_do),
	KUNIT_CASE(wakes_before_a_queue_runs_dry_but_not_when_idle),
	KUNIT_CASE(rescue_is_called_off_when_the_path_answers),
	KUNIT_CASE(long_healthy_path_may_finish_after_its_demotion),
	KUNIT_CASE(path_found_with_data_owes_it),
	KUNIT_CASE(chunk_is_a_quantum_of_time),
	KUNIT_CASE(odd_end_waits_only_behind_a_fast_queue),
	KUNIT_CASE(train_gets_its_packets_and_little_more),
	{}
};

static struct kunit_suite schedule_suite = {
	.name = "arp_schedule",
	.test_cases = schedule_cases,
};

kunit_test_suite(schedule_suite);
