// SPDX-License-Identifier: GPL-2.0
#include "arp/flight.h"
#include "paths.h"

#define RTT_US		(100 * MPTCP_MS)
/* What the link delivers in that time. */
#define BDP		100U

/* It runs cbbr, and holds so many BDPs. */
static struct arp_path *path_holding(struct kunit *test, u32 bdps)
{
	struct arp_path *path = add_path(test, new_connection(test), 10 * MBIT, RTT_US / MPTCP_MS);

	path->subflow.runs_cbbr = true;
	path->subflow.in_flight = bdps * BDP;
	path->subflow.srtt_us = bdps * RTT_US;
	return path;
}

static u32 limit_at(struct arp_path *path, u32 rtts)
{
	path->subflow.snd_una = START_COUNT + rtts * BDP * MSS;
	path->subflow.delivered = START_COUNT + rtts * BDP;
	path->health.heard_us = START_US + rtts * RTT_US;
	arp_limit_flight(path, false, path->health.heard_us, path->health.heard_us);
	path->health.delivered = path->subflow.delivered;
	return path->health.flight_limit;
}

static void long_queue_is_cut_to_two_bdps_and_no_further(struct kunit *test)
{
	struct arp_path *path = path_holding(test, 3);

	KUNIT_EXPECT_EQ(test, limit_at(path, 0), 2 * BDP);
	/* The smoothed RTT has yet to follow. */
	path->subflow.in_flight = 2 * BDP;
	KUNIT_EXPECT_EQ(test, limit_at(path, 3), 2 * BDP);
}

static void queue_that_the_congestion_control_wants_is_left(struct kunit *test)
{
	struct arp_path *starting = path_holding(test, 3), *other = path_holding(test, 3);

	starting->subflow.in_startup = true;
	other->subflow.runs_cbbr = false;
	KUNIT_EXPECT_EQ(test, limit_at(path_holding(test, 2), 0), MPTCP_INFINITE);
	KUNIT_EXPECT_EQ(test, limit_at(starting, 0), MPTCP_INFINITE);
	KUNIT_EXPECT_EQ(test, limit_at(other, 0), MPTCP_INFINITE);
}

static void queue_that_stays_is_a_neighbours_until_the_link_pauses(struct kunit *test)
{
	struct arp_path *path = path_holding(test, 3);

	limit_at(path, 0);
	KUNIT_EXPECT_EQ(test, limit_at(path, 20), 2 * BDP);
	KUNIT_EXPECT_GT(test, limit_at(path, 24), 3 * BDP);
	path->subflow.srtt_us = RTT_US;
	limit_at(path, 25);
	path->subflow.srtt_us = 3 * RTT_US;
	KUNIT_EXPECT_GT(test, limit_at(path, 26), 3 * BDP);
	path->health.quiet = true;
	KUNIT_EXPECT_EQ(test, limit_at(path, 27), 2 * BDP);
}

/* BBR flows in a buffer of one BDP keep the RTT at about twice the least. */
static void queue_that_keeps_coming_back_is_a_neighbours_too(struct kunit *test)
{
	struct arp_path *path = path_holding(test, 2);
	u32 rtts, limit = 0;

	for (rtts = 0; rtts < 25; rtts++) {
		path->subflow.srtt_us = 2 * RTT_US + (rtts % 2 ? 0 : MPTCP_MS);
		limit = limit_at(path, rtts);
		if (rtts == 10)
			KUNIT_EXPECT_LE(test, limit, 2 * BDP);
	}
	KUNIT_EXPECT_GT(test, limit, 3 * BDP);
}

static struct kunit_case flight_cases[] = {
	KUNIT_CASE(long_queue_is_cut_to_two_bdps_and_no_further),
	KUNIT_CASE(queue_that_the_congestion_control_wants_is_left),
	KUNIT_CASE(queue_that_stays_is_a_neighbours_until_the_link_pauses),
	KUNIT_CASE(queue_that_keeps_coming_back_is_a_neighbours_too),
	{}
};

static struct kunit_suite flight_suite = {
	.name = "arp_flight",
	.test_cases = flight_cases,
};

kunit_test_suite(flight_suite);
