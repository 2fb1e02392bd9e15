// SPDX-License-Identifier: GPL-2.0
#include "paths.h"

/**
 * struct pair - a connection over two paths of 20 Mbit/s
 * @connection:	under test
 * @first:	has an RTT of 50 ms
 * @second:	has the RTT that the test asks for
 */
struct pair {
	struct arp_connection *connection;
	struct arp_path *first;
	struct arp_path *second;
};

static struct pair settled_pair(struct kunit *test, u32 second_rtt_ms)
{
	struct pair pair = { .connection = new_connection(test) };

	pair.first = add_path(test, pair.connection, 20 * MBIT, 50);
	pair.second = add_path(test, pair.connection, 20 * MBIT, second_rtt_ms);
	pass_time(pair.connection, SETTLE_MS, NULL);
	return pair;
}

#define EXPECT_ROLES(test, both, first_role, second_role)			\
do {										\
	const struct pair *_pair = &(both);					\
										\
	KUNIT_EXPECT_EQ(test, _pair->first->role, MPTCP_ROLE_##first_role);	\
	KUNIT_EXPECT_EQ(test, _pair->second->role, MPTCP_ROLE_##second_role);	\
} while (0)

static void set_rtt(struct arp_path *path, u32 rtt_ms)
{
	path->subflow.srtt_us = rtt_ms * MPTCP_MS;
	path->subflow.min_rtt_us = rtt_ms * MPTCP_MS;
}

static void slow_path_turns_redundant_and_back(struct kunit *test)
{
	struct pair pair = settled_pair(test, 50);

	EXPECT_ROLES(test, pair, ACTIVE, ACTIVE);
	set_rtt(pair.second, 250);
	pass_time(pair.connection, SETTLE_MS, NULL);
	EXPECT_ROLES(test, pair, ACTIVE, REDUNDANT);
	set_rtt(pair.second, 50);
	pass_time(pair.connection, SETTLE_MS, NULL);
	EXPECT_ROLES(test, pair, ACTIVE, ACTIVE);
}

static void better_newcomer_replaces_the_first_path(struct kunit *test)
{
	struct pair pair = settled_pair(test, 10);

	EXPECT_ROLES(test, pair, REDUNDANT, ACTIVE);
}

static void brief_spike_changes_no_role(struct kunit *test)
{
	struct pair pair = settled_pair(test, 50);
	int ms;

	for (ms = 0; ms < 1000; ms += 10) {
		pair.second->subflow.srtt_us = (ms < 50 ? 250 : 50) * MPTCP_MS;
		pass_time(pair.connection, 10, NULL);
		KUNIT_ASSERT_EQ(test, pair.second->role, MPTCP_ROLE_ACTIVE);
	}
}

static void path_at_the_threshold_keeps_its_role(struct kunit *test)
{
	struct pair active = settled_pair(test, 50), redundant = settled_pair(test, 250);

	set_rtt(active.second, 148);
	set_rtt(redundant.second, 148);
	pass_time(active.connection, SETTLE_MS, NULL);
	pass_time(redundant.connection, SETTLE_MS, NULL);
	EXPECT_ROLES(test, active, ACTIVE, ACTIVE);
	EXPECT_ROLES(test, redundant, ACTIVE, REDUNDANT);
}

static void published_decides_once_per_smallest_rtt(struct kunit *test)
{
	struct pair pair = settled_pair(test, 50);

	pair.connection->as_published = true;
	pair.connection->decided_us = pair.connection->now_us;
	set_rtt(pair.second, 250);
	pass_time(pair.connection, 40, NULL);
	EXPECT_ROLES(test, pair, ACTIVE, ACTIVE);
	pass_time(pair.connection, 10, NULL);
	EXPECT_ROLES(test, pair, ACTIVE, REDUNDANT);
}

static void published_needs_four_packets_in_flight(struct kunit *test)
{
	struct pair pair = settled_pair(test, 60);

	pair.connection->as_published = true;
	pair.second->subflow.in_flight = 3;
	pass_time(pair.connection, 50, NULL);
	EXPECT_ROLES(test, pair, ACTIVE, REDUNDANT);
	pair.second->subflow.in_flight = 4;
	pass_time(pair.connection, 50, NULL);
	EXPECT_ROLES(test, pair, ACTIVE, ACTIVE);
}

static void widest_path_stays_whatever_its_rtt(struct kunit *test)
{
	struct pair pair = settled_pair(test, 50);

	pair.second->subflow = steady_subflow(40 * MBIT, 500);
	pass_time(pair.connection, SETTLE_MS, NULL);
	KUNIT_EXPECT_EQ(test, pair.second->role, MPTCP_ROLE_ACTIVE);
}

static void small_window_keeps_data_off_the_longer_path(struct kunit *test)
{
	struct pair pair = settled_pair(test, 100);

	EXPECT_ROLES(test, pair, ACTIVE, ACTIVE);
	pair.connection->window = 64 << 10;
	pass_time(pair.connection, SETTLE_MS, NULL);
	EXPECT_ROLES(test, pair, ACTIVE, REDUNDANT);
}

static void lose_packet(struct kunit *test, struct pair *pair, struct arp_path *path)
{
	give(pair->connection, path, MSS);
	wait_until_late(test, pair->connection, path);
}

static void redundant_path_steps_in_for_a_late_one(struct kunit *test)
{
	struct pair pair = settled_pair(test, 250);

	lose_packet(test, &pair, pair.first);
	EXPECT_ROLES(test, pair, SILENT, ACTIVE);
	pass_time(pair.connection, SETTLE_MS, NULL);
	EXPECT_ROLES(test, pair, ACTIVE, REDUNDANT);
}

static void backup_serves_only_during_a_failure(struct kunit *test)
{
	struct pair pair = settled_pair(test, 10);

	pair.second->subflow.backup = true;
	pass_time(pair.connection, 10, NULL);
	EXPECT_ROLES(test, pair, ACTIVE, BACKUP);
	lose_packet(test, &pair, pair.first);
	EXPECT_ROLES(test, pair, ACTIVE, BACKUP);
	pass_time(pair.connection, 2000, pair.first);
	EXPECT_ROLES(test, pair, SILENT, ACTIVE);
	pass_time(pair.connection, 10, NULL);
	EXPECT_ROLES(test, pair, ACTIVE, BACKUP);
}

static void one_stays_active_when_all_are_silent(struct kunit *test)
{
	struct pair pair = settled_pair(test, 250);

	pair.first->subflow.timed_out = true;
	pair.second->subflow.timed_out = true;
	pass_time(pair.connection, SETTLE_MS, NULL);
	KUNIT_EXPECT_TRUE(test, pair.first->role == MPTCP_ROLE_ACTIVE ||
				pair.second->role == MPTCP_ROLE_ACTIVE);
}

/* How many milliseconds it takes to demote the second path, which then gets back. */
static u32 flap(struct pair *pair)
{
	u32 ms = 0;

	set_rtt(pair->second, 250);
	for (; pair->second->role == MPTCP_ROLE_ACTIVE && ms < 4 * SETTLE_MS; ms += 10)
		pass_time(pair->connection, 10, NULL);
	set_rtt(pair->second, 50);
	pass_time(pair->connection, 2000, NULL);
	return ms;
}

static void flapping_slows_down_and_is_forgiven(struct kunit *test)
{
	struct pair pair = settled_pair(test, 50);

	KUNIT_EXPECT_LE(test, flap(&pair), 200);
	flap(&pair);
	KUNIT_EXPECT_GT(test, flap(&pair), 1500);
	pass_time(pair.connection, 40000, NULL);
	KUNIT_EXPECT_LE(test, flap(&pair), 200);
}

/* The role of a path that loses all the time, beside one that has this @first_bw. */
static u8 role_under_loss(struct pair pair, u32 first_bw, bool first_loses)
{
	int ms;

	pair.first->subflow.bw = first_bw;
	for (ms = 0; ms < SETTLE_MS; ms += 10) {
		pair.first->subflow.lost += first_loses;
		pair.second->subflow.lost++;
		pass_time(pair.connection, 10, NULL);
	}
	return pair.second->role;
}

static u8 lossy_role(struct kunit *test, u32 rtt_ms, u32 first_bw, bool first_loses)
{
	return role_under_loss(settled_pair(test, rtt_ms), first_bw, first_loses);
}

static void long_lossy_path_is_shed_if_a_prompter_one_can_do_its_work(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, lossy_role(test, 80, 40 * MBIT, false), MPTCP_ROLE_REDUNDANT);
	KUNIT_EXPECT_EQ(test, lossy_role(test, 55, 40 * MBIT, false), MPTCP_ROLE_ACTIVE);
	KUNIT_EXPECT_EQ(test, lossy_role(test, 80, 20 * MBIT, false), MPTCP_ROLE_ACTIVE);
	KUNIT_EXPECT_EQ(test, lossy_role(test, 80, 40 * MBIT, true), MPTCP_ROLE_REDUNDANT);
	KUNIT_EXPECT_EQ(test, lossy_role(test, 55, 40 * MBIT, true), MPTCP_ROLE_ACTIVE);
}

static void lossy_path_among_neighbours_is_not_shed(struct kunit *test)
{
	struct pair alone = settled_pair(test, 80), busy = settled_pair(test, 80);

	busy.second->subflow.contended = true;
	KUNIT_EXPECT_EQ(test, role_under_loss(alone, 40 * MBIT, false), MPTCP_ROLE_REDUNDANT);
	KUNIT_EXPECT_EQ(test, role_under_loss(busy, 40 * MBIT, false), MPTCP_ROLE_ACTIVE);
}

static struct pair pair_with_a_thin_lossy_path(struct kunit *test)
{
	struct pair pair = settled_pair(test, 50);

	pair.second->subflow = steady_subflow(MBIT / 2, 50);
	pass_time(pair.connection, SETTLE_MS, NULL);
	EXPECT_ROLES(test, pair, ACTIVE, ACTIVE);
	pair.second->health.recent_packets = 100;
	pair.second->health.recent_repairs = 5 * MPTCP_ONE;
	pass_time(pair.connection, SETTLE_MS, NULL);
	return pair;
}

static void thin_lossy_path_carries_data_only_for_throughput(struct kunit *test)
{
	struct pair pair = pair_with_a_thin_lossy_path(test);

	EXPECT_ROLES(test, pair, ACTIVE, REDUNDANT);
	pair.connection->rtt_weight = 0;
	pass_time(pair.connection, SETTLE_MS, NULL);
	EXPECT_ROLES(test, pair, ACTIVE, ACTIVE);
}

static void one_bout_of_loss_keeps_no_path_out(struct kunit *test)
{
	struct pair pair = settled_pair(test, 250);

	pair.first->subflow.bw = 40 * MBIT;
	pair.second->subflow.lost += 100;
	set_rtt(pair.second, 80);
	pass_time(pair.connection, 2000, NULL);
	EXPECT_ROLES(test, pair, ACTIVE, ACTIVE);
}

static void stand_in_steps_down_as_soon_as_the_path_is_back(struct kunit *test)
{
	struct pair pair = settled_pair(test, 250);

	lose_packet(test, &pair, pair.first);
	pass_time(pair.connection, 200, pair.first);
	EXPECT_ROLES(test, pair, SILENT, ACTIVE);
	pass_time(pair.connection, 10, NULL);
	EXPECT_ROLES(test, pair, ACTIVE, REDUNDANT);
}

static void redundant_path_stands_in_for_a_slowed_link_unless_bloated(struct kunit *test)
{
	struct pair pair = settled_pair(test, 250);

	pair.first->subflow.runs_cbbr = true;
	pair.first->subflow.srtt_us = 110 * MPTCP_MS;
	pass_time(pair.connection, 10, NULL);
	EXPECT_ROLES(test, pair, ACTIVE, ACTIVE);
	pair.second->subflow.srtt_us = 1000 * MPTCP_MS;
	pass_time(pair.connection, 10, NULL);
	EXPECT_ROLES(test, pair, ACTIVE, REDUNDANT);
	set_rtt(pair.first, 50);
	set_rtt(pair.second, 250);
	pass_time(pair.connection, 10, NULL);
	EXPECT_ROLES(test, pair, ACTIVE, REDUNDANT);
}

static void thin_lossy_path_does_not_stand_in_for_a_slowed_link(struct kunit *test)
{
	struct pair pair = pair_with_a_thin_lossy_path(test);

	pair.first->subflow.runs_cbbr = true;
	pair.first->subflow.srtt_us = 110 * MPTCP_MS;
	pass_time(pair.connection, 10, NULL);
	EXPECT_ROLES(test, pair, ACTIVE, REDUNDANT);
}

static void returning_path_carries_no_data_until_its_old_data_is_through(struct kunit *test)
{
	struct pair pair = settled_pair(test, 50);

	give(pair.connection, pair.second, 80 * MSS);
	pair.second->subflow.timed_out = true;
	pass_time(pair.connection, 1000, pair.second);
	pair.second->subflow.timed_out = false;
	pair.second->subflow.snd_una += MSS;
	pair.second->subflow.delivered++;
	pass_time(pair.connection, 10, pair.second);
	EXPECT_ROLES(test, pair, ACTIVE, SILENT);
	pass_time(pair.connection, 10, NULL);
	EXPECT_ROLES(test, pair, ACTIVE, ACTIVE);
}

static void published_knows_no_thin_stream(struct kunit *test)
{
	struct pair pair = settled_pair(test, 250);

	pair.connection->as_published = true;
	turn_thin(pair.connection);
	EXPECT_ROLES(test, pair, ACTIVE, REDUNDANT);
}

static void thin_streams_roles_show_where_its_data_goes(struct kunit *test)
{
	struct pair pair = settled_pair(test, 250);

	turn_thin(pair.connection);
	give(pair.connection, pair.first, 100);
	give(pair.connection, pair.second, 100);
	pass_time(pair.connection, 10, NULL);
	EXPECT_ROLES(test, pair, ACTIVE, ACTIVE);
	pass_time(pair.connection, SETTLE_MS, NULL);
	EXPECT_ROLES(test, pair, REDUNDANT, ACTIVE);
}

static struct kunit_case roles_cases[] = {
	KUNIT_CASE(slow_path_turns_redundant_and_back),
	KUNIT_CASE(better_newcomer_replaces_the_first_path),
	KUNIT_CASE(brief_spike_changes_no_role),
	KUNIT_CASE(path_at_the_threshold_keeps_its_role),
	KUNIT_CASE(published_decides_once_per_smallest_rtt),
	KUNIT_CASE(published_needs_four_packets_in_flight),
	KUNIT_CASE(widest_path_stays_whatever_its_rtt),
	KUNIT_CASE(small_window_keeps_data_off_the_longer_path),
	KUNIT_CASE(redundant_path_steps_in_for_a_late_one),
	KUNIT_CASE(backup_serves_only_during_a_failure),
	KUNIT_CASE(one_stays_active_when_all_are_silent),
	KUNIT_CASE(flapping_slows_down_and_is_forgiven),
	KUNIT_CASE(long_lossy_path_is_shed_if_a_prompter_one_can_do_its_work),
	KUNIT_CASE(lossy_path_among_neighbours_is_not_shed),
	KUNIT_CASE(thin_lossy_path_carries_data_only_for_throughput),
	KUNIT_CASE(one_bout_of_loss_keeps_no_path_out),
	KUNIT_CASE(stand_in_steps_down_as_soon_as_the_path_is_back),
	KUNIT_CASE(redundant_path_stands_in_for_a_slowed_link_unless_bloated),
	KUNIT_CASE(thin_lossy_path_does_not_stand_in_for_a_slowed_link),
	KUNIT_CASE(returning_path_carries_no_data_until_its_old_data_is_through),
	KUNIT_CASE(published_knows_no_thin_stream),
	KUNIT_CASE(thin_streams_roles_show_where_its_data_goes),
	{}
};

static struct kunit_suite roles_suite = {
	.name = "arp_roles",
	.test_cases = roles_cases,
};

kunit_test_suite(roles_suite);
