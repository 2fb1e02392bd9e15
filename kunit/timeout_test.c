// SPDX-License-Identifier: GPL-2.0
#include "cbbr/timeout.h"
#include "sockets.h"

/* TCP's smoothed RTT in a subflow whose first ACK after a timeout measures @rtt_us. */
static u32 srtt_after_timeout(struct kunit *test, u32 srtt_us, u32 rtt_us)
{
	struct sock *sk = new_socket(test);

	tcp_sk(sk)->srtt_us = 7 * srtt_us + rtt_us;
	cbbr_forget_outage(sk, rtt_us);
	return tcp_sk(sk)->srtt_us / 8;
}

static void outage_only_doubles_the_rtt(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, srtt_after_timeout(test, RTT_US, 10 * MPTCP_SECOND), 2 * RTT_US);
	KUNIT_EXPECT_EQ(test, srtt_after_timeout(test, RTT_US, 300 * MPTCP_SECOND), 2 * RTT_US);
}

static void queue_and_missing_sample_are_left_to_tcp(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, srtt_after_timeout(test, RTT_US, 5 * RTT_US), RTT_US * 3 / 2);
	KUNIT_EXPECT_EQ(test, srtt_after_timeout(test, 8 * RTT_US, 0), 7 * RTT_US);
}

static void slower_path_is_learnt_within_a_few_timeouts(struct kunit *test)
{
	u32 srtt_us = RTT_US;
	int timeouts;

	for (timeouts = 0; timeouts < 4; timeouts++)
		srtt_us = srtt_after_timeout(test, srtt_us, 32 * RTT_US);
	KUNIT_EXPECT_GT(test, 3 * srtt_us, 32 * RTT_US);
}

static struct kunit_case timeout_cases[] = {
	KUNIT_CASE(outage_only_doubles_the_rtt),
	KUNIT_CASE(queue_and_missing_sample_are_left_to_tcp),
	KUNIT_CASE(slower_path_is_learnt_within_a_few_timeouts),
	{}
};

static struct kunit_suite timeout_suite = {
	.name = "cbbr_timeout",
	.test_cases = timeout_cases,
};

kunit_test_suite(timeout_suite);
