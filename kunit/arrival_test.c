// SPDX-License-Identifier: GPL-2.0
#include "arp/arrival.h"
#include "arp/published.h"
#include "paths.h"

static u32 arrival_us(const struct arp_subflow *subflow)
{
	return arp_departure_us(subflow, 0) + arp_transit_us(subflow);
}

static void published_is_queue_over_rate_and_half_rtt(struct kunit *test)
{
	struct arp_subflow subflow = steady_subflow(10 * MBIT, 50);

	KUNIT_EXPECT_EQ(test, arp_published_arrival_us(&subflow), 25 * MPTCP_MS);
	subflow.queued = 30 * MSS;
	subflow.srtt_us = 80 * MPTCP_MS;
	KUNIT_EXPECT_EQ(test, arp_published_arrival_us(&subflow), 70 * MPTCP_MS);
}

static void both_agree_on_a_steady_path(struct kunit *test)
{
	struct arp_subflow subflow = steady_subflow(10 * MBIT, 50);

	subflow.queued = 300 * MSS;
	KUNIT_EXPECT_EQ(test, arrival_us(&subflow), arp_published_arrival_us(&subflow));
}

static void queueing_counts_in_full(struct kunit *test)
{
	struct arp_subflow subflow = steady_subflow(10 * MBIT, 50);

	subflow.srtt_us = 80 * MPTCP_MS;
	KUNIT_EXPECT_EQ(test, arrival_us(&subflow), 55 * MPTCP_MS);
}

static void departure_waits_for_pacing_and_repairs(struct kunit *test)
{
	struct arp_subflow subflow = steady_subflow(10 * MBIT, 50);

	subflow.wait_us = MPTCP_MS;
	subflow.queued = 2 * MSS;
	subflow.to_repair = 4 * MSS;
	KUNIT_EXPECT_EQ(test, arp_departure_us(&subflow, 8 * MSS), 15 * MPTCP_MS);
}

static void departure_follows_the_forecast(struct kunit *test)
{
	struct arp_subflow subflow = steady_subflow(10 * MBIT, 50);

	/* 20 packets in 10 ms, 25 in the next 50 ms, then one each millisecond. */
	subflow.forecast.rate = 20 * MBIT;
	subflow.forecast.change_seq += 20 * MSS;
	subflow.forecast.next_rate = 5 * MBIT;
	KUNIT_EXPECT_EQ(test, arp_departure_us(&subflow, 20 * MSS), 10 * MPTCP_MS);
	KUNIT_EXPECT_EQ(test, arp_departure_us(&subflow, 45 * MSS), 60 * MPTCP_MS);
	KUNIT_EXPECT_EQ(test, arp_departure_us(&subflow, 50 * MSS), 65 * MPTCP_MS);

	subflow.snd_nxt += 21 * MSS;
	KUNIT_EXPECT_EQ(test, arp_departure_us(&subflow, 5 * MSS), 10 * MPTCP_MS);
}

static void stopped_subflow_is_late_without_wrapping(struct kunit *test)
{
	struct arp_subflow subflow = steady_subflow(0, 50);

	subflow.queued = 1 << 30;
	subflow.forecast.change_seq += 1 << 20;
	KUNIT_EXPECT_GT(test, arrival_us(&subflow), 60 * MPTCP_SECOND);
	KUNIT_EXPECT_GT(test, arp_published_arrival_us(&subflow), 60 * MPTCP_SECOND);
}

static bool is_pausing(const struct arp_subflow *subflow, u32 now_us)
{
	return arp_is_pausing(subflow, now_us, arp_departure_us(subflow, 0));
}

static void pause_catches_data_that_leaves_after_it(struct kunit *test)
{
	struct arp_subflow subflow = steady_subflow(10 * MBIT, 50);

	subflow.forecast.pause_us = START_US + 200 * MPTCP_MS;
	subflow.runs_cbbr = true;
	KUNIT_EXPECT_FALSE(test, is_pausing(&subflow, START_US));
	KUNIT_EXPECT_TRUE(test, is_pausing(&subflow, START_US + 300 * MPTCP_MS));
	subflow.queued = 200 * MSS;
	KUNIT_EXPECT_TRUE(test, is_pausing(&subflow, START_US));
	subflow.runs_cbbr = false;
	KUNIT_EXPECT_FALSE(test, is_pausing(&subflow, START_US));
}

static struct kunit_case arrival_cases[] = {
	KUNIT_CASE(published_is_queue_over_rate_and_half_rtt),
	KUNIT_CASE(both_agree_on_a_steady_path),
	KUNIT_CASE(queueing_counts_in_full),
	KUNIT_CASE(departure_waits_for_pacing_and_repairs),
	KUNIT_CASE(departure_follows_the_forecast),
	KUNIT_CASE(stopped_subflow_is_late_without_wrapping),
	KUNIT_CASE(pause_catches_data_that_leaves_after_it),
	{}
};

static struct kunit_suite arrival_suite = {
	.name = "arp_arrival",
	.test_cases = arrival_cases,
};

kunit_test_suite(arrival_suite);
