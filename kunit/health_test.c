// SPDX-License-Identifier: GPL-2.0
#include "arp/health.h"
#include "paths.h"

#define RTT_MS		100
#define AT(ms)		(START_US + (ms) * MPTCP_MS)

static struct arp_path *new_path(struct kunit *test)
{
	return add_path(test, new_connection(test), 10 * MBIT, RTT_MS);
}

static bool is_silent(struct arp_path *path, u32 now_us)
{
	arp_health_update(&path->health, &path->subflow, now_us);
	return path->health.silent;
}

static void silent_after_a_little_over_an_rtt(struct kunit *test)
{
	struct arp_path *path = new_path(test);

	KUNIT_EXPECT_FALSE(test, is_silent(path, AT(RTT_MS + 1)));
	KUNIT_EXPECT_TRUE(test, is_silent(path, AT(2 * RTT_MS)));
	KUNIT_EXPECT_FALSE(test, arp_has_failed(path, AT(2 * RTT_MS)));
	KUNIT_EXPECT_TRUE(test, arp_has_failed(path, AT(2000)));
}

static void one_delivery_ends_the_silence(struct kunit *test)
{
	struct arp_path *path = new_path(test);

	KUNIT_EXPECT_TRUE(test, is_silent(path, AT(2000)));
	path->subflow.delivered++;
	KUNIT_EXPECT_FALSE(test, is_silent(path, AT(2001)));
	KUNIT_EXPECT_TRUE(test, arp_is_lossy(path, AT(2001)));
}

static void idle_subflow_owes_no_answer(struct kunit *test)
{
	struct arp_path *path = new_path(test);

	path->subflow.in_flight = 0;
	KUNIT_EXPECT_FALSE(test, is_silent(path, AT(60000)));
	KUNIT_EXPECT_EQ(test, arp_health_patience_us(path, AT(60000)), MPTCP_INFINITE);
	path->subflow.in_flight = 10;
	KUNIT_EXPECT_FALSE(test, is_silent(path, AT(60000 + RTT_MS)));
}

static void jitter_and_a_lone_packet_earn_patience(struct kunit *test)
{
	struct arp_path *path = new_path(test);
	u32 usual_us = arp_health_patience_us(path, AT(0));

	path->subflow.in_flight = 1;
	KUNIT_EXPECT_GE(test, arp_health_patience_us(path, AT(0)), usual_us + 40 * MPTCP_MS);
	path->subflow.in_flight = 10;
	path->subflow.rtt_deviation_us = 50 * MPTCP_MS;
	KUNIT_EXPECT_GT(test, arp_health_patience_us(path, AT(0)), usual_us);
}

static void timeout_silences_until_repaired(struct kunit *test)
{
	struct arp_path *path = new_path(test);

	path->subflow.timed_out = true;
	path->subflow.repairing = true;
	path->subflow.to_repair = 10 * MSS;
	KUNIT_EXPECT_TRUE(test, is_silent(path, AT(1)));
	path->subflow.timed_out = false;
	path->subflow.delivered++;
	KUNIT_EXPECT_TRUE(test, is_silent(path, AT(2)));
	path->subflow.to_repair = 0;
	KUNIT_EXPECT_FALSE(test, is_silent(path, AT(3)));
}

static void patience_runs_out_at_each_change(struct kunit *test)
{
	struct arp_path *path = new_path(test);
	u32 now_us = AT(0) + arp_health_patience_us(path, AT(0));

	KUNIT_EXPECT_FALSE(test, is_silent(path, now_us - 1));
	KUNIT_EXPECT_TRUE(test, is_silent(path, now_us));
	now_us += arp_health_patience_us(path, now_us);
	KUNIT_EXPECT_FALSE(test, arp_has_failed(path, now_us - 1));
	KUNIT_EXPECT_TRUE(test, arp_has_failed(path, now_us));
	KUNIT_EXPECT_EQ(test, arp_health_patience_us(path, now_us), MPTCP_INFINITE);
}

static void loss_is_forgotten_for_good(struct kunit *test)
{
	struct arp_path *path = new_path(test);
	u32 minute;

	path->subflow.in_flight = 0;
	KUNIT_EXPECT_FALSE(test, arp_is_lossy(path, AT(0)));
	path->subflow.lost++;
	arp_health_update(&path->health, &path->subflow, AT(0));
	KUNIT_EXPECT_TRUE(test, arp_is_lossy(path, AT(1000)));

	/* The clock comes round in 72 minutes. */
	for (minute = 1; minute < 150; minute++) {
		arp_health_update(&path->health, &path->subflow, AT(minute * 60000));
		KUNIT_ASSERT_FALSE(test, arp_is_lossy(path, AT(minute * 60000)));
	}
}

static struct kunit_case health_cases[] = {
	KUNIT_CASE(silent_after_a_little_over_an_rtt),
	KUNIT_CASE(one_delivery_ends_the_silence),
	KUNIT_CASE(idle_subflow_owes_no_answer),
	KUNIT_CASE(jitter_and_a_lone_packet_earn_patience),
	KUNIT_CASE(timeout_silences_until_repaired),
	KUNIT_CASE(patience_runs_out_at_each_change),
	KUNIT_CASE(loss_is_forgotten_for_good),
	{}
};

static struct kunit_suite health_suite = {
	.name = "arp_health",
	.test_cases = health_cases,
};

kunit_test_suite(health_suite);
