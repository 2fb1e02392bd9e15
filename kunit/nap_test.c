// SPDX-License-Identifier: GPL-2.0
#include "arp/nap.h"
#include "paths.h"

/**
 * struct sleeper - a connection that has just found nothing to send
 * @connection:	under test
 * @queue:	its send queue
 * @tp:		its one subflow
 * @timer:	far from expiry, if it is set
 */
struct sleeper {
	struct arp_connection *connection;
	struct arp_queue queue;
	struct tcp_sock tp;
	struct hrtimer timer;
};

static struct arp_glance glance_at(const struct sleeper *sleeper)
{
	struct arp_glance glance = {};

	arp_glance_at(&glance, sleeper->connection, (const struct sock *)&sleeper->tp);
	return glance;
}

static bool naps(struct sleeper *sleeper)
{
	struct arp_glance glance = glance_at(sleeper);

	return arp_is_napping(sleeper->connection, &sleeper->queue, &glance, &sleeper->timer);
}

static enum hrtimer_restart ignore_expiry(struct hrtimer *timer)
{
	return HRTIMER_NORESTART;
}

static void cancel_timer(void *timer)
{
	hrtimer_cancel(timer);
}

static struct sleeper *asleep(struct kunit *test, u32 unsent)
{
	struct sleeper *sleeper = kunit_kzalloc(test, sizeof(*sleeper), GFP_KERNEL);
	struct arp_connection *connection = new_connection(test);
	struct arp_glance glance;

	KUNIT_ASSERT_NOT_NULL(test, sleeper);
	add_path(test, connection, MBIT, 100);
	pass_time(connection, 10, NULL);
	/* A minute's worth, so that the timer does not expire during the test. */
	connection->paths->subflow.queued = 6000 * MSS;
	connection->unsent = unsent;
	sleeper->connection = connection;
	sleeper->queue = (struct arp_queue) {
		START_COUNT, START_COUNT, START_COUNT + unsent, START_COUNT + connection->window,
	};
	((struct sock *)&sleeper->tp)->sk_pacing_rate = 1100000;
	sleeper->tp.packets_out = 10;
	sleeper->tp.snd_cwnd = 5;
	sleeper->tp.mss_cache = MSS;
	sleeper->tp.write_seq = 10 * MSS;
	sleeper->tp.tcp_mstamp = connection->now_us;
	hrtimer_init(&sleeper->timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
	sleeper->timer.function = ignore_expiry;
	KUNIT_ASSERT_EQ(test, kunit_add_action_or_reset(test, cancel_timer, &sleeper->timer), 0);

	glance = glance_at(sleeper);
	arp_take_nap(connection, &glance, &sleeper->timer, HRTIMER_MODE_ABS);
	KUNIT_ASSERT_TRUE(test, naps(sleeper));
	return sleeper;
}

static void ordinary_acks_pass_for_one_quantum(struct kunit *test)
{
	struct sleeper *sleeper = asleep(test, MSS);

	sleeper->tp.snd_nxt += 2 * MSS;
	sleeper->tp.packets_out++;
	((struct sock *)&sleeper->tp)->sk_pacing_rate += 10000;
	sleeper->queue.write_seq += MSS;
	sleeper->tp.tcp_mstamp += sleeper->connection->quantum_us - 1;
	KUNIT_EXPECT_TRUE(test, naps(sleeper));
	sleeper->tp.tcp_mstamp++;
	KUNIT_EXPECT_FALSE(test, naps(sleeper));
}

static void any_surprise_on_a_subflow_wakes_it(struct kunit *test)
{
	struct sleeper *sleeper = asleep(test, MSS);

	((struct sock *)&sleeper->tp)->sk_pacing_rate = 1100000 * 5 / 4;
	KUNIT_EXPECT_FALSE(test, naps(sleeper));

	sleeper = asleep(test, MSS);
	sleeper->tp.snd_nxt = sleeper->tp.write_seq;
	KUNIT_EXPECT_FALSE(test, naps(sleeper));

	sleeper = asleep(test, MSS);
	sleeper->tp.inet_conn.icsk_ca_state = TCP_CA_Loss;
	KUNIT_EXPECT_FALSE(test, naps(sleeper));

	sleeper = asleep(test, MSS);
	sleeper->tp.packets_out = 0;
	KUNIT_EXPECT_FALSE(test, naps(sleeper));
}

static void batch_of_acks_that_opens_the_window_wakes_it(struct kunit *test)
{
	struct sleeper *sleeper = asleep(test, MSS);

	sleeper->tp.snd_nxt = 8 * MSS;
	sleeper->tp.snd_una = 8 * MSS;
	KUNIT_EXPECT_FALSE(test, naps(sleeper));
}

static void timer_wakes_it(struct kunit *test)
{
	struct sleeper *sleeper = asleep(test, MSS);

	KUNIT_ASSERT_TRUE(test, hrtimer_cancel(&sleeper->timer));
	KUNIT_EXPECT_FALSE(test, naps(sleeper));
}

static void first_data_and_a_rewind_wake_it(struct kunit *test)
{
	struct sleeper *sleeper = asleep(test, 0);

	sleeper->queue.write_seq++;
	KUNIT_EXPECT_FALSE(test, naps(sleeper));

	sleeper = asleep(test, MSS);
	sleeper->queue.next_seq -= MSS;
	KUNIT_EXPECT_FALSE(test, naps(sleeper));
}

static struct kunit_case nap_cases[] = {
	KUNIT_CASE(ordinary_acks_pass_for_one_quantum),
	KUNIT_CASE(any_surprise_on_a_subflow_wakes_it),
	KUNIT_CASE(batch_of_acks_that_opens_the_window_wakes_it),
	KUNIT_CASE(timer_wakes_it),
	KUNIT_CASE(first_data_and_a_rewind_wake_it),
	{}
};

static struct kunit_suite nap_suite = {
	.name = "arp_nap",
	.test_cases = nap_cases,
};

kunit_test_suite(nap_suite);
