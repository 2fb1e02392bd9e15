// SPDX-License-Identifier: GPL-2.0
#include "arp/health.h"
#include "sender.h"

static void drain_queues(struct sender *sender)
{
	sender->near->subflow.queued = 0;
	sender->far->subflow.queued = 0;
}

static void near_path_queues_what_bridges_the_far_one(struct kunit *test)
{
	struct sender sender = new_sender(test, 130);

	KUNIT_EXPECT_GT(test, send_all(test, &sender, MPTCP_CARGO_NEW, sender.far), 0);
	/* The far path is 40 ms longer one way. */
	EXPECT_WITHIN_PERCENT(test, sender.near->subflow.queued - sender.far->subflow.queued,
			      40 * MSS, 10);
	KUNIT_EXPECT_LT(test, sender.far->subflow.queued, 20 * MSS);
}

static void path_with_much_to_repair_is_not_about_to_run_dry(struct kunit *test)
{
	struct sender sender = new_sender(test, 130);

	sender.far->subflow.to_repair = 400 * MSS;
	KUNIT_EXPECT_EQ(test, send_all(test, &sender, MPTCP_CARGO_NEW, sender.far), 0);
	KUNIT_EXPECT_GT(test, sender.near->subflow.queued, 0);
}

static void published_fills_the_scheduling_window(struct kunit *test)
{
	struct sender sender = new_sender(test, 100);

	sender.connection->as_published = true;
	send_all(test, &sender, MPTCP_CARGO_NEW, NULL);
	/* Both bandwidths, for the longer RTT. */
	EXPECT_WITHIN_PERCENT(test, sender.connection->next_seq - START_COUNT, 200 * MSS, 2);
}

static void published_takes_turns_in_startup(struct kunit *test)
{
	struct sender sender = new_sender(test, 100);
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
	struct sender sender = new_sender(test, 100);

	sender.connection->unsent = 100;
	KUNIT_EXPECT_EQ(test, send_all(test, &sender, MPTCP_CARGO_NEW, sender.near), 100);
	sender.connection->unsent = 100 * MSS;
	sender.connection->window = 7;
	KUNIT_EXPECT_EQ(test, send_all(test, &sender, MPTCP_CARGO_NEW, sender.near), 7);

	sender.connection->window = 100 * MSS;
	sender.near->subflow.room = 0;
	sender.far->subflow.room = 9;
	KUNIT_ASSERT_TRUE(test, send_chunk(&sender));
	KUNIT_EXPECT_PTR_EQ(test, sender.chunk.path, sender.far);
	KUNIT_EXPECT_EQ(test, sender.chunk.len, 9);
}

static void backup_path_gets_nothing(struct kunit *test)
{
	struct sender sender = new_sender(test, 50);

	sender.far->subflow.backup = true;
	KUNIT_EXPECT_GT(test, send_all(test, &sender, MPTCP_CARGO_NEW, sender.near), 0);
	KUNIT_EXPECT_EQ(test, sender.far->subflow.queued, 0);
}

static void path_about_to_pause_sits_out_unless_all_do(struct kunit *test)
{
	struct sender sender = new_sender(test, 100);

	sender.near->subflow.runs_cbbr = true;
	sender.near->subflow.forecast.pause_us = sender.connection->now_us;
	KUNIT_EXPECT_EQ(test, send_all(test, &sender, MPTCP_CARGO_NEW, sender.near), 0);

	drain_queues(&sender);
	sender.far->subflow.runs_cbbr = true;
	sender.far->subflow.forecast.pause_us = sender.connection->now_us;
	KUNIT_EXPECT_GT(test, send_all(test, &sender, MPTCP_CARGO_NEW, sender.near), 0);
}

static void bloated_path_is_no_stand_in_for_a_pause(struct kunit *test)
{
	struct sender sender = new_sender(test, 50);

	sender.near->subflow.runs_cbbr = true;
	sender.near->subflow.forecast.pause_us = sender.connection->now_us;
	KUNIT_EXPECT_TRUE(test, arp_sits_out(sender.connection, sender.near, 0));
	sender.far->subflow.srtt_us = 1000 * MPTCP_MS;
	KUNIT_EXPECT_FALSE(test, arp_sits_out(sender.connection, sender.near, 0));
}

static void wakes_before_a_queue_runs_dry_but_not_when_idle(struct kunit *test)
{
	struct sender sender = new_sender(test, 100);

	send_all(test, &sender, MPTCP_CARGO_NEW, NULL);
	KUNIT_EXPECT_LT(test, arp_rest(sender.connection),
			mptcp_time_for(sender.far->subflow.queued, 10 * MBIT));

	pass_time(sender.connection, 10, NULL);
	sender.connection->unsent = 0;
	sender.near->subflow.in_flight = 0;
	sender.far->subflow.in_flight = 0;
	KUNIT_EXPECT_EQ(test, arp_rest(sender.connection), MPTCP_INFINITE);
}

static void chunk_is_a_quantum_of_time(struct kunit *test)
{
	struct sender sender = new_sender(test, 100);

	KUNIT_ASSERT_TRUE(test, send_chunk(&sender));
	KUNIT_EXPECT_EQ(test, sender.chunk.len, 4 * MSS);
}

static void odd_end_waits_only_behind_a_fast_queue(struct kunit *test)
{
	struct sender sender = new_sender(test, 100);

	sender.connection->unsent = 100;
	sender.near->subflow.queued = 2 * MSS;
	KUNIT_EXPECT_EQ(test, send_all(test, &sender, MPTCP_CARGO_NEW, sender.near), 100);

	sender.connection->unsent = 100;
	sender.near->subflow = steady_subflow(10000 * MBIT, 50);
	sender.near->subflow.queued = 2 * MPTCP_MAX_BURST_BYTES;
	KUNIT_EXPECT_EQ(test, send_all(test, &sender, MPTCP_CARGO_NEW, sender.near), 0);
	KUNIT_EXPECT_LT(test, arp_rest(sender.connection), MPTCP_MS);
	drain_queues(&sender);
	KUNIT_EXPECT_EQ(test, send_all(test, &sender, MPTCP_CARGO_NEW, sender.near), 100);
}

static void train_gets_its_packets_and_little_more(struct kunit *test)
{
	struct sender sender = new_sender(test, 50);
	struct arp_subflow *far = &sender.far->subflow;

	*far = steady_subflow(2 * MBIT, 50);
	far->share = 10 * MBIT;
	far->forecast.rate = 160 * MBIT;
	far->forecast.change_seq = far->snd_nxt + 14 * MSS;
	KUNIT_EXPECT_GE(test, send_all(test, &sender, MPTCP_CARGO_NEW, sender.far), 14 * MSS);
	KUNIT_EXPECT_LE(test, far->queued, 18 * MSS);
}

static void wakes_when_data_would_turn_late_unless_alone(struct kunit *test)
{
	struct sender sender = new_sender(test, 100);

	sender.connection->unsent = 0;
	give(sender.connection, sender.near, MSS);
	sender.connection->now_us += arp_rest(sender.connection);
	KUNIT_ASSERT_TRUE(test, send_chunk(&sender));
	KUNIT_EXPECT_EQ(test, sender.chunk.cargo, MPTCP_CARGO_LATE);

	close_path(&sender, sender.near);
	KUNIT_EXPECT_EQ(test, arp_patience_us(sender.connection), MPTCP_INFINITE);
}

static void queue_that_never_drains_sets_no_timer(struct kunit *test)
{
	struct sender sender = new_sender(test, 100);

	close_path(&sender, sender.far);
	send_all(test, &sender, MPTCP_CARGO_NEW, NULL);
	KUNIT_ASSERT_NE(test, arp_rest(sender.connection), MPTCP_INFINITE);
	pass_time(sender.connection, 1000, sender.near);
	KUNIT_EXPECT_EQ(test, arp_rest(sender.connection), MPTCP_INFINITE);
}

static void data_that_is_sacked_for_good_sets_no_timer(struct kunit *test)
{
	struct sender sender = new_sender(test, 100);
	struct arp_subflow *near = &sender.near->subflow;

	sender.connection->unsent = 0;
	give(sender.connection, sender.near, 10 * MSS);
	near->snd_nxt += near->queued;
	near->queued = 0;
	near->in_flight = 0;
	pass_time(sender.connection, 2000, sender.near);
	KUNIT_EXPECT_EQ(test, arp_rest(sender.connection), MPTCP_INFINITE);
}

static void only_a_lasting_backlog_makes_a_bulk_transfer(struct kunit *test)
{
	struct arp_connection *connection = new_sender(test, 100).connection;
	int pause;

	turn_thin(connection);
	for (pause = 0; pause < 20; pause++) {
		connection->unsent = MSS;
		pass_time(connection, 30, NULL);
		KUNIT_ASSERT_FALSE(test, connection->bulk);
		connection->unsent = 0;
		pass_time(connection, 10, NULL);
	}
	connection->unsent = MSS;
	pass_time(connection, 1000, NULL);
	KUNIT_EXPECT_TRUE(test, connection->bulk);
	connection->unsent = 0;
	pass_time(connection, 30, NULL);
	KUNIT_EXPECT_TRUE(test, connection->bulk);
}

static bool copy_all_turns_to_bulk(struct kunit *test, u32 backlog_ms, bool blocked)
{
	struct arp_connection *connection = new_sender(test, 100).connection;

	turn_thin(connection);
	connection->copy_all = true;
	connection->unsent = MSS;
	connection->blocked = blocked;
	pass_time(connection, backlog_ms, NULL);
	return connection->bulk;
}

static void copy_all_outlasts_the_backlog_of_a_pause(struct kunit *test)
{
	KUNIT_EXPECT_FALSE(test, copy_all_turns_to_bulk(test, 800, false));
	KUNIT_EXPECT_TRUE(test, copy_all_turns_to_bulk(test, 1200, false));
	KUNIT_EXPECT_TRUE(test, copy_all_turns_to_bulk(test, 200, true));
}

static void blocked_writer_has_a_backlog(struct kunit *test)
{
	struct arp_connection *connection = new_sender(test, 100).connection;

	turn_thin(connection);
	connection->blocked = true;
	pass_time(connection, 1000, NULL);
	KUNIT_EXPECT_TRUE(test, connection->bulk);
}

static struct arp_path *carrier_of_a_message(struct kunit *test, struct sender *sender)
{
	sender->connection->unsent = 100;
	KUNIT_ASSERT_TRUE(test, send_chunk(sender));
	KUNIT_ASSERT_EQ(test, sender->chunk.cargo, MPTCP_CARGO_NEW);
	return sender->chunk.path;
}

static void thin_stream_takes_the_best_path_of_the_moment(struct kunit *test)
{
	struct sender sender = new_sender(test, 250);

	turn_thin(sender.connection);
	KUNIT_EXPECT_PTR_EQ(test, carrier_of_a_message(test, &sender), sender.near);
	sender.near->subflow.srtt_us = 400 * MPTCP_MS;
	KUNIT_EXPECT_PTR_EQ(test, carrier_of_a_message(test, &sender), sender.far);
}

static void thin_stream_moves_to_an_idle_path_only_for_a_clear_gain(struct kunit *test)
{
	struct sender sender = new_sender(test, 100);

	turn_thin(sender.connection);
	give(sender.connection, sender.near, MSS);
	pass_time(sender.connection, 10, NULL);
	sender.near->subflow.srtt_us = 120 * MPTCP_MS;
	KUNIT_EXPECT_PTR_EQ(test, carrier_of_a_message(test, &sender), sender.near);
	sender.near->subflow.srtt_us = 170 * MPTCP_MS;
	KUNIT_EXPECT_PTR_EQ(test, carrier_of_a_message(test, &sender), sender.far);
}

static void only_a_thin_stream_minds_the_delay_tail(struct kunit *test)
{
	struct sender bulk = new_sender(test, 60), thin = new_sender(test, 60);

	turn_thin(thin.connection);
	bulk.near->health.tail = 50 * MPTCP_MS * ARP_TAIL_SCALE;
	thin.near->health.tail = bulk.near->health.tail;
	KUNIT_EXPECT_PTR_EQ(test, carrier_of_a_message(test, &bulk), bulk.near);
	KUNIT_EXPECT_PTR_EQ(test, carrier_of_a_message(test, &thin), thin.far);
}

static void thin_stream_does_not_take_added_delay_for_its_own_queue(struct kunit *test)
{
	struct sender sender = new_sender(test, 100);

	turn_thin(sender.connection);
	sender.near->subflow.srtt_us = 90 * MPTCP_MS;
	KUNIT_EXPECT_PTR_EQ(test, carrier_of_a_message(test, &sender), sender.near);
}

static void data_beyond_the_congestion_window_waits_for_an_ack(struct kunit *test)
{
	struct sender sender = new_sender(test, 100);

	KUNIT_EXPECT_PTR_EQ(test, carrier_of_a_message(test, &sender), sender.near);
	sender.near->subflow.cwnd_room = 0;
	KUNIT_EXPECT_PTR_EQ(test, carrier_of_a_message(test, &sender), sender.far);
}

static void call_keeps_sending_and_stays_thin_while_all_links_pause(struct kunit *test)
{
	struct sender sender = new_sender(test, 100);
	struct arp_connection *connection = sender.connection;
	int step;

	turn_thin(connection);
	give(connection, sender.near, MSS);
	give(connection, sender.far, MSS);
	sender.near->subflow.timed_out = true;
	sender.far->subflow.timed_out = true;
	connection->unsent = 10 * MSS;
	for (step = 0; step < 10; step++) {
		connection->now_us += 100 * MPTCP_MS;
		arp_assess(connection);
		arp_rest(connection);
	}
	KUNIT_EXPECT_FALSE(test, connection->bulk);
	KUNIT_ASSERT_TRUE(test, send_chunk(&sender));
	KUNIT_EXPECT_EQ(test, sender.chunk.cargo, MPTCP_CARGO_NEW);
}

static void flight_limit_binds_unless_as_published(struct kunit *test)
{
	struct sender sender = new_sender(test, 100);

	sender.near->health.flight_limit = sender.near->subflow.in_flight;
	KUNIT_EXPECT_PTR_EQ(test, carrier_of_a_message(test, &sender), sender.far);
	sender.connection->as_published = true;
	KUNIT_EXPECT_PTR_EQ(test, carrier_of_a_message(test, &sender), sender.near);
}

static void nobody_queues_up_to_keep_a_bloated_path_busy(struct kunit *test)
{
	struct sender sender = new_sender(test, 50);

	sender.far->subflow.srtt_us = 1000 * MPTCP_MS;
	KUNIT_EXPECT_LT(test, send_all(test, &sender, MPTCP_CARGO_NEW, sender.near), 20 * MSS);
	KUNIT_EXPECT_EQ(test, sender.far->role, MPTCP_ROLE_ACTIVE);
}

/* The far path is 25 ms longer one way, and has 100 ms of queue. */
static u32 lead_beside_a_queue(struct kunit *test, bool runs_cbbr)
{
	struct sender sender = new_sender(test, 100);

	sender.far->subflow.runs_cbbr = runs_cbbr;
	sender.far->subflow.forecast.pause_us = sender.connection->now_us + 10 * MPTCP_SECOND;
	sender.far->subflow.srtt_us += 100 * MPTCP_MS;
	KUNIT_EXPECT_GT(test, send_all(test, &sender, MPTCP_CARGO_NEW, sender.far), 0);
	return sender.near->subflow.queued;
}

static void lasting_queue_is_bridged_but_not_a_fade(struct kunit *test)
{
	EXPECT_WITHIN_PERCENT(test, lead_beside_a_queue(test, false), 133 * MSS, 10);
	EXPECT_WITHIN_PERCENT(test, lead_beside_a_queue(test, true), 58 * MSS, 10);
}

static u32 lead_beside_a_standing_queue(struct kunit *test, u32 its_percent)
{
	struct sender sender = new_sender(test, 100);

	sender.far->subflow.standing_queue = true;
	sender.far->subflow.bw = sender.near->subflow.bw / 100 * its_percent;
	return send_all(test, &sender, MPTCP_CARGO_NEW, sender.near);
}

static void only_the_widest_path_is_worth_a_neighbours_queue(struct kunit *test)
{
	KUNIT_EXPECT_LT(test, 2 * lead_beside_a_standing_queue(test, 90),
			lead_beside_a_standing_queue(test, 110));
}

static void standing_queue_is_long_in_itself_and_for_its_path(struct kunit *test)
{
	KUNIT_EXPECT_TRUE(test, arp_has_standing_queue(300 * MPTCP_MS, 20 * MPTCP_MS));
	KUNIT_EXPECT_FALSE(test, arp_has_standing_queue(160 * MPTCP_MS, 20 * MPTCP_MS));
	KUNIT_EXPECT_FALSE(test, arp_has_standing_queue(1200 * MPTCP_MS, 600 * MPTCP_MS));
	KUNIT_EXPECT_FALSE(test, arp_has_standing_queue(300 * MPTCP_MS, U32_MAX));
}

static struct kunit_case schedule_cases[] = {
	KUNIT_CASE(near_path_queues_what_bridges_the_far_one),
	KUNIT_CASE(path_with_much_to_repair_is_not_about_to_run_dry),
	KUNIT_CASE(published_fills_the_scheduling_window),
	KUNIT_CASE(published_takes_turns_in_startup),
	KUNIT_CASE(windows_and_the_application_limit_new_data),
	KUNIT_CASE(backup_path_gets_nothing),
	KUNIT_CASE(path_about_to_pause_sits_out_unless_all_do),
	KUNIT_CASE(bloated_path_is_no_stand_in_for_a_pause),
	KUNIT_CASE(wakes_before_a_queue_runs_dry_but_not_when_idle),
	KUNIT_CASE(chunk_is_a_quantum_of_time),
	KUNIT_CASE(odd_end_waits_only_behind_a_fast_queue),
	KUNIT_CASE(train_gets_its_packets_and_little_more),
	KUNIT_CASE(wakes_when_data_would_turn_late_unless_alone),
	KUNIT_CASE(queue_that_never_drains_sets_no_timer),
	KUNIT_CASE(data_that_is_sacked_for_good_sets_no_timer),
	KUNIT_CASE(only_a_lasting_backlog_makes_a_bulk_transfer),
	KUNIT_CASE(copy_all_outlasts_the_backlog_of_a_pause),
	KUNIT_CASE(blocked_writer_has_a_backlog),
	KUNIT_CASE(thin_stream_takes_the_best_path_of_the_moment),
	KUNIT_CASE(thin_stream_moves_to_an_idle_path_only_for_a_clear_gain),
	KUNIT_CASE(only_a_thin_stream_minds_the_delay_tail),
	KUNIT_CASE(thin_stream_does_not_take_added_delay_for_its_own_queue),
	KUNIT_CASE(data_beyond_the_congestion_window_waits_for_an_ack),
	KUNIT_CASE(call_keeps_sending_and_stays_thin_while_all_links_pause),
	KUNIT_CASE(flight_limit_binds_unless_as_published),
	KUNIT_CASE(nobody_queues_up_to_keep_a_bloated_path_busy),
	KUNIT_CASE(lasting_queue_is_bridged_but_not_a_fade),
	KUNIT_CASE(only_the_widest_path_is_worth_a_neighbours_queue),
	KUNIT_CASE(standing_queue_is_long_in_itself_and_for_its_path),
	{}
};

static struct kunit_suite schedule_suite = {
	.name = "arp_schedule",
	.test_cases = schedule_cases,
};

kunit_test_suite(schedule_suite);
