// SPDX-License-Identifier: GPL-2.0
#include "mainline/pacing_stack.h"
#include "sockets.h"

#define NOW_US	123456789012ULL

static struct sock *paced_socket(struct kunit *test, s64 wait_us)
{
	struct sock *sk = new_socket(test);

	tcp_sk(sk)->lsndtime = tcp_jiffies32;
	tcp_sk(sk)->tcp_wstamp_ns = (NOW_US + wait_us) * NSEC_PER_USEC;
	return sk;
}

static void waits_until_the_time_of_departure(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, mptcp_pacing_wait_us(paced_socket(test, 700), (u32)NOW_US), 700);
	KUNIT_EXPECT_EQ(test, mptcp_pacing_wait_us(paced_socket(test, -700), (u32)NOW_US), 0);
}

static void torn_high_half_changes_nothing(struct kunit *test)
{
	struct sock *sk = paced_socket(test, 700);

	tcp_sk(sk)->tcp_wstamp_ns += 1ULL << 32;
	KUNIT_EXPECT_EQ(test, mptcp_pacing_wait_us(sk, (u32)NOW_US), 700);
}

static void idle_socket_does_not_wait(struct kunit *test)
{
	struct sock *sk = paced_socket(test, -4 * USEC_PER_SEC);

	tcp_sk(sk)->lsndtime -= 4 * HZ;
	KUNIT_EXPECT_EQ(test, mptcp_pacing_wait_us(sk, (u32)NOW_US), 0);
}

static struct kunit_case pacing_cases[] = {
	KUNIT_CASE(waits_until_the_time_of_departure),
	KUNIT_CASE(torn_high_half_changes_nothing),
	KUNIT_CASE(idle_socket_does_not_wait),
	{}
};

static struct kunit_suite pacing_suite = {
	.name = "arp_pacing",
	.test_cases = pacing_cases,
};

kunit_test_suite(pacing_suite);
