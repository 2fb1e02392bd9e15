// SPDX-License-Identifier: GPL-2.0
#include "arp/holdoff.h"
#include "paths.h"

/**
 * struct holder - a connection that has just found nothing to send
 * @connection:	under test
 * @queue:	its send queue
 * @tp:		its one subflow
 * @timer:	far from expiry, if it is set
 */
struct holder {
	struct arp_connection *connection;
	struct arp_queue queue;
	struct tcp_sock tp;
	struct hrtimer timer;
};

static struct arp_snapshot snapshot_of(const struct holder *holder)
{
	struct arp_snapshot snapshot = {};

	arp_snapshot_add(&snapshot, holder->connection, (const struct sock *)&holder->tp);
	return snapshot;
}

static bool holds_off(struct holder *holder)
{
	return arp_is_holding_off(holder->connection, &holder->queue, snapshot_of(holder),
				  &holder->timer);
}

static enum hrtimer_restart ignore_expiry(struct hrtimer *timer)
{
	return HRTIMER_NORESTART;
}

static void cancel_timer(void *timer)
{
	hrtimer_cancel(timer);
}

static struct holder *holding_off(struct kunit *test, u32 unsent)
{
	struct holder *holder = kunit_kzalloc(test, sizeof(*holder), GFP_KERNEL);
	struct arp_connection *connection = new_connection(test);

	KUNIT_ASSERT_NOT_NULL(test, holder);
	add_path(test, connection, MBIT, 100);
	pass_time(connection, 10, NULL);
	/* A minute's worth, so that the timer does not expire during the test. */
	connection->paths->subflow.queued = 6000 * MSS;
	connection->unsent = unsent;
	holder->connection = connection;
	holder->queue = (struct arp_queue) {
		START_COUNT, START_COUNT, START_COUNT + unsent, START_COUNT + connection->window,
	};
	((struct sock *)&holder->tp)->sk_pacing_rate = 1100000;
	holder->tp.packets_out = 10;
	holder->tp.snd_cwnd = 5;
	holder->tp.mss_cache = MSS;
	holder->tp.write_seq = 10 * MSS;
	holder->tp.tcp_mstamp = connection->now_us;
#ifdef CBBR_STACK_HAS_HRTIMER_SETUP
	hrtimer_setup(&holder->timer, ignore_expiry, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
#else
	hrtimer_init(&holder->timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
	holder->timer.function = ignore_expiry;
#endif
	KUNIT_ASSERT_EQ(test, kunit_add_action_or_reset(test, cancel_timer, &holder->timer), 0);

	arp_hold_off(connection, snapshot_of(holder), &holder->timer, HRTIMER_MODE_ABS);
	KUNIT_ASSERT_TRUE(test, holds_off(holder));
	return holder;
}

static void ordinary_acks_pass_for_one_quantum(struct kunit *test)
{
	struct holder *holder = holding_off(test, MSS);

	holder->tp.snd_nxt += 2 * MSS;
	holder->tp.packets_out++;
	((struct sock *)&holder->tp)->sk_pacing_rate += 10000;
	holder->queue.write_seq += MSS;
	holder->tp.tcp_mstamp += holder->connection->quantum_us - 1;
	KUNIT_EXPECT_TRUE(test, holds_off(holder));
	holder->tp.tcp_mstamp++;
	KUNIT_EXPECT_FALSE(test, holds_off(holder));
}

static void any_surprise_on_a_subflow_wakes_it(struct kunit *test)
{
	struct holder *holder = holding_off(test, MSS);

	((struct sock *)&holder->tp)->sk_pacing_rate = 1100000 * 5 / 4;
	KUNIT_EXPECT_FALSE(test, holds_off(holder));

	holder = holding_off(test, MSS);
	holder->tp.snd_nxt = holder->tp.write_seq;
	KUNIT_EXPECT_FALSE(test, holds_off(holder));

	holder = holding_off(test, MSS);
	holder->tp.inet_conn.icsk_ca_state = TCP_CA_Loss;
	KUNIT_EXPECT_FALSE(test, holds_off(holder));

	holder = holding_off(test, MSS);
	holder->tp.packets_out = 0;
	KUNIT_EXPECT_FALSE(test, holds_off(holder));
}

static void batch_of_acks_that_opens_the_window_wakes_it(struct kunit *test)
{
	struct holder *holder = holding_off(test, MSS);

	holder->tp.snd_nxt = 8 * MSS;
	holder->tp.snd_una = 8 * MSS;
	KUNIT_EXPECT_FALSE(test, holds_off(holder));
}

static void ack_during_the_decision_prevents_it(struct kunit *test)
{
	struct holder *holder = holding_off(test, MSS);

	KUNIT_EXPECT_TRUE(test, holder->connection->holding_off);
	holder->tp.tcp_mstamp++;
	arp_hold_off(holder->connection, snapshot_of(holder), &holder->timer, HRTIMER_MODE_ABS);
	KUNIT_EXPECT_FALSE(test, holder->connection->holding_off);
}

static void timer_wakes_it(struct kunit *test)
{
	struct holder *holder = holding_off(test, MSS);

	KUNIT_ASSERT_TRUE(test, hrtimer_cancel(&holder->timer));
	KUNIT_EXPECT_FALSE(test, holds_off(holder));
}

static void first_data_and_a_rewind_wake_it(struct kunit *test)
{
	struct holder *holder = holding_off(test, 0);

	holder->queue.write_seq++;
	KUNIT_EXPECT_FALSE(test, holds_off(holder));

	holder = holding_off(test, MSS);
	holder->queue.next_seq -= MSS;
	KUNIT_EXPECT_FALSE(test, holds_off(holder));
}

static struct kunit_case holdoff_cases[] = {
	KUNIT_CASE(ordinary_acks_pass_for_one_quantum),
	KUNIT_CASE(any_surprise_on_a_subflow_wakes_it),
	KUNIT_CASE(batch_of_acks_that_opens_the_window_wakes_it),
	KUNIT_CASE(ack_during_the_decision_prevents_it),
	KUNIT_CASE(timer_wakes_it),
	KUNIT_CASE(first_data_and_a_rewind_wake_it),
	{}
};

static struct kunit_suite holdoff_suite = {
	.name = "arp_holdoff",
	.test_cases = holdoff_cases,
};

kunit_test_suite(holdoff_suite);
