// SPDX-License-Identifier: GPL-2.0
#include "arp/copies.h"
#include "sender.h"

#define MESSAGE	1000U

static void redundant_path_gets_only_copies(struct kunit *test)
{
	struct sender sender = new_sender(test, 250);
	u32 copied = send_all(test, &sender, MPTCP_CARGO_PROBE, sender.far);

	KUNIT_EXPECT_GT(test, copied, 0);
	KUNIT_EXPECT_EQ(test, sender.far->subflow.queued, copied);
	KUNIT_EXPECT_EQ(test, sender.near->subflow.queued,
			sender.connection->next_seq - START_COUNT);
}

static void acknowledged_data_is_not_copied(struct kunit *test)
{
	struct sender sender = new_sender(test, 250);

	sender.connection->unsent = MSS;
	KUNIT_ASSERT_TRUE(test, send_chunk(&sender));
	sender.connection->snd_una = sender.connection->next_seq;
	KUNIT_EXPECT_FALSE(test, send_chunk(&sender));
}

/* Sends for some seconds, and returns the far path's probes in permille of the new data. */
static u32 probing_permille(struct kunit *test, struct sender *sender)
{
	u64 probed = 0;
	int step;

	for (step = 0; step < 3000; step++) {
		probed += send_all(test, sender, MPTCP_CARGO_PROBE, sender->far);
		pass_time(sender->connection, 10, NULL);
		sender->connection->snd_una = sender->connection->next_seq;
	}
	return mptcp_div(1000 * probed, sender->connection->next_seq - START_COUNT);
}

static void probes_are_a_small_part_of_the_data(struct kunit *test)
{
	struct sender sender = new_sender(test, 250);
	u32 permille = probing_permille(test, &sender);

	KUNIT_EXPECT_GT(test, permille, 5);
	KUNIT_EXPECT_LT(test, permille, 100);
}

static void published_copies_have_no_budget(struct kunit *test)
{
	struct sender sender = new_sender(test, 250);

	sender.connection->as_published = true;
	sender.connection->credit = -1;
	KUNIT_EXPECT_GT(test, send_all(test, &sender, MPTCP_CARGO_PROBE, sender.far), 2 * MSS);
}

static void probe_is_of_the_newest_data(struct kunit *test)
{
	struct sender sender = new_sender(test, 250);

	earn_probes(test, &sender);
	sender.connection->unsent = 0;
	give(sender.connection, sender.near, 100 * MSS);
	KUNIT_ASSERT_TRUE(test, send_chunk(&sender));
	KUNIT_EXPECT_EQ(test, sender.chunk.cargo, MPTCP_CARGO_PROBE);
	KUNIT_EXPECT_GT(test, sender.chunk.seq - sender.connection->snd_una, 80 * MSS);
}

static void probing_waits_until_it_can_last(struct kunit *test)
{
	struct sender sender = new_sender(test, 250);
	int step;

	KUNIT_EXPECT_LT(test, send_all(test, &sender, MPTCP_CARGO_PROBE, sender.far), MSS);
	earn_probes(test, &sender);
	for (step = 0; step < 3; step++) {
		KUNIT_EXPECT_GE(test, send_all(test, &sender, MPTCP_CARGO_PROBE, sender.far), MSS);
		pass_time(sender.connection, 10, NULL);
	}
}

static void saved_credit_is_bounded(struct kunit *test)
{
	struct sender sender = new_sender(test, 250);
	int megabyte;

	for (megabyte = 0; megabyte < 1000; megabyte++)
		give(sender.connection, sender.near, 1 << 20);
	KUNIT_EXPECT_GT(test, sender.connection->credit, 0);
	KUNIT_EXPECT_LT(test, sender.connection->credit, 4 << 20);
}

static s32 price_of_a_copy(struct kunit *test, u32 repairs)
{
	struct sender sender = new_sender(test, 100);
	struct arp_chunk copy = { .path = sender.far, .len = MSS, .cargo = MPTCP_CARGO_LATE };

	sender.far->health.recent_packets = 100;
	sender.far->health.recent_repairs = repairs * MPTCP_ONE;
	arp_account_for(sender.connection, &copy);
	return -sender.connection->credit;
}

static void copy_costs_more_on_an_overloaded_link(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, price_of_a_copy(test, 1), MSS);
	KUNIT_EXPECT_GT(test, price_of_a_copy(test, 10), 3 * MSS);
}

static struct sender thin_sender(struct kunit *test, u32 far_rtt_ms)
{
	struct sender sender = new_sender(test, far_rtt_ms);

	turn_thin(sender.connection);
	return sender;
}

/* Returns how many bytes of @cargo the far path gets for a message of @len. */
static u32 write_message(struct kunit *test, struct sender *sender, u32 len,
			 enum mptcp_cargo cargo)
{
	sender->connection->unsent = len;
	return send_all(test, sender, cargo, sender->far);
}

static void thin_stream_pings_an_idle_path_once_per_rtt(struct kunit *test)
{
	struct sender sender = thin_sender(test, 100);
	u32 ping = write_message(test, &sender, MESSAGE, MPTCP_CARGO_PROBE);

	KUNIT_EXPECT_GT(test, ping, 0);
	KUNIT_EXPECT_LT(test, ping, MESSAGE / 10);
	pass_time(sender.connection, 50, NULL);
	KUNIT_EXPECT_EQ(test, write_message(test, &sender, MESSAGE, MPTCP_CARGO_PROBE), 0);
	pass_time(sender.connection, 60, NULL);
	KUNIT_EXPECT_EQ(test, write_message(test, &sender, MESSAGE, MPTCP_CARGO_PROBE), ping);
}

static void stalled_connection_stops_pinging(struct kunit *test)
{
	struct sender sender = thin_sender(test, 100);

	KUNIT_ASSERT_GT(test, write_message(test, &sender, MESSAGE, MPTCP_CARGO_PROBE), 0);
	pass_time(sender.connection, 300, NULL);
	KUNIT_EXPECT_FALSE(test, send_chunk(&sender));
}

static void tiny_messages_get_pings_too(struct kunit *test)
{
	struct sender sender = thin_sender(test, 100);
	u32 pings = 0, message;

	for (message = 0; message < 2000; message++) {
		pings += !!write_message(test, &sender, 8, MPTCP_CARGO_PROBE);
		pass_time(sender.connection, 20, NULL);
		sender.connection->snd_una = sender.connection->next_seq;
	}
	KUNIT_EXPECT_GT(test, pings, 1);
}

static void late_path_is_pinged_only_once_it_answers(struct kunit *test)
{
	struct sender sender = thin_sender(test, 100);

	give(sender.connection, sender.far, 10 * MSS);
	sender.far->subflow.snd_nxt += sender.far->subflow.queued;
	sender.far->subflow.queued = 0;
	wait_until_late(test, sender.connection, sender.far);
	KUNIT_EXPECT_EQ(test, write_message(test, &sender, MESSAGE, MPTCP_CARGO_PROBE), 0);

	pass_time(sender.connection, 10, sender.far);
	sender.far->subflow.delivered++;
	KUNIT_EXPECT_GT(test, write_message(test, &sender, MESSAGE, MPTCP_CARGO_PROBE), 0);
	KUNIT_EXPECT_TRUE(test, sender.far->health.late);
}

static void copy_all_repeats_a_message_except_on_a_backup(struct kunit *test)
{
	struct sender sender = thin_sender(test, 100);

	sender.connection->copy_all = true;
	KUNIT_EXPECT_EQ(test, write_message(test, &sender, MESSAGE, MPTCP_CARGO_SPARE), MESSAGE);
	KUNIT_EXPECT_EQ(test, sender.near->subflow.queued, MESSAGE);
	sender.far->subflow.backup = true;
	KUNIT_EXPECT_EQ(test, write_message(test, &sender, MESSAGE, MPTCP_CARGO_SPARE), 0);
}

static void copy_all_repeats_a_message_that_the_paths_share(struct kunit *test)
{
	struct sender sender = thin_sender(test, 50);

	sender.connection->copy_all = true;
	write_message(test, &sender, 5 * MSS, MPTCP_CARGO_SPARE);
	KUNIT_EXPECT_EQ(test, sender.near->subflow.queued, 5 * MSS);
	KUNIT_EXPECT_EQ(test, sender.far->subflow.queued, 5 * MSS);
}

static void copy_all_leaves_bulk_and_the_published_alone(struct kunit *test)
{
	struct sender bulk = new_sender(test, 250), published = thin_sender(test, 100);

	bulk.connection->copy_all = true;
	KUNIT_EXPECT_EQ(test, send_all(test, &bulk, MPTCP_CARGO_SPARE, bulk.far), 0);
	published.connection->copy_all = true;
	published.connection->as_published = true;
	KUNIT_EXPECT_EQ(test, write_message(test, &published, MESSAGE, MPTCP_CARGO_SPARE), 0);
}

static struct kunit_case copies_cases[] = {
	KUNIT_CASE(redundant_path_gets_only_copies),
	KUNIT_CASE(acknowledged_data_is_not_copied),
	KUNIT_CASE(probes_are_a_small_part_of_the_data),
	KUNIT_CASE(published_copies_have_no_budget),
	KUNIT_CASE(probe_is_of_the_newest_data),
	KUNIT_CASE(probing_waits_until_it_can_last),
	KUNIT_CASE(saved_credit_is_bounded),
	KUNIT_CASE(copy_costs_more_on_an_overloaded_link),
	KUNIT_CASE(thin_stream_pings_an_idle_path_once_per_rtt),
	KUNIT_CASE(stalled_connection_stops_pinging),
	KUNIT_CASE(tiny_messages_get_pings_too),
	KUNIT_CASE(late_path_is_pinged_only_once_it_answers),
	KUNIT_CASE(copy_all_repeats_a_message_except_on_a_backup),
	KUNIT_CASE(copy_all_repeats_a_message_that_the_paths_share),
	KUNIT_CASE(copy_all_leaves_bulk_and_the_published_alone),
	{}
};

static struct kunit_suite copies_suite = {
	.name = "arp_copies",
	.test_cases = copies_cases,
};

kunit_test_suite(copies_suite);
