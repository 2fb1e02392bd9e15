// SPDX-License-Identifier: GPL-2.0
#include "sockets.h"

static const struct cbbr_model unmeasured;

static const struct mptcp_cbbr_estimate *look_up(const struct sock *sk)
{
	guard(rcu)();
	return mptcp_cbbr_estimate(sk);
}

static int count_subflows(void)
{
	const struct cbbr_connection *connection;
	const struct cbbr_subflow *subflow;
	int id, count = 0;

	guard(rcu)();
	for (id = 0; (connection = cbbr_connection_from(id)); id = connection->id + 1)
		cbbr_for_each_subflow(subflow, connection)
			count++;
	return count;
}

static void subflows_of_one_socket_share_a_block(struct kunit *test)
{
	struct sock *meta = new_socket(test);
	struct cbbr_subflow *first = join(test, meta, &unmeasured);
	struct cbbr_subflow *second = join(test, meta, &unmeasured);
	struct cbbr_subflow *stranger = join(test, new_socket(test), &unmeasured);

	KUNIT_EXPECT_PTR_EQ(test, first->connection, second->connection);
	KUNIT_EXPECT_NE(test, first->connection->id, stranger->connection->id);
	KUNIT_EXPECT_EQ(test, hlist_count_nodes(&first->connection->subflows), 2);
	KUNIT_EXPECT_EQ(test, count_subflows(), 3);
}

static void estimate_is_found_until_the_leave(struct kunit *test)
{
	struct cbbr_subflow *subflow = join(test, new_socket(test), &unmeasured);
	const struct sock *sk = subflow->sk;

	KUNIT_EXPECT_PTR_EQ(test, look_up(sk), &subflow->estimate);
	cbbr_subflow_leave(sk);
	KUNIT_EXPECT_NULL(test, look_up(sk));
}

static void leaving_without_joining_does_nothing(struct kunit *test)
{
	join(test, new_socket(test), &unmeasured);
	cbbr_subflow_leave(new_socket(test));
	KUNIT_EXPECT_EQ(test, count_subflows(), 1);
}

static void block_lives_as_long_as_any_subflow(struct kunit *test)
{
	struct sock *meta = new_socket(test);
	struct cbbr_subflow *old = join(test, meta, &unmeasured);
	struct cbbr_subflow *young = join(test, meta, &unmeasured);
	int id = old->connection->id;

	cbbr_subflow_leave(old->sk);
	old = young;
	young = join(test, meta, &unmeasured);
	KUNIT_EXPECT_EQ(test, young->connection->id, id);

	cbbr_subflow_leave(old->sk);
	cbbr_subflow_leave(young->sk);
	KUNIT_EXPECT_EQ(test, count_subflows(), 0);
	KUNIT_EXPECT_NE(test, join(test, meta, &unmeasured)->connection->id, id);
}

static void tables_grow_and_keep_sockets_apart(struct kunit *test)
{
	const int count = 3000;
	int i;

	for (i = 0; i < count; i++) {
		struct sock *meta = new_socket(test);
		struct cbbr_subflow *subflow = join(test, meta, &unmeasured);

		KUNIT_ASSERT_PTR_EQ(test, subflow->connection->meta, meta);
		KUNIT_ASSERT_PTR_EQ(test, cbbr_subflow_find(subflow->sk), subflow);
		cond_resched();
	}
	KUNIT_EXPECT_EQ(test, count_subflows(), count);
}

static void unloading_frees_entries_that_were_never_released(struct kunit *test)
{
	struct sock *meta = new_socket(test);

	join(test, meta, &unmeasured);
	join_as(test, meta, &unmeasured, true);
	cbbr_registry_exit();
	KUNIT_EXPECT_EQ(test, count_subflows(), 0);
	KUNIT_ASSERT_EQ(test, cbbr_registry_init(), 0);
}

static struct kunit_case connection_cases[] = {
	KUNIT_CASE(subflows_of_one_socket_share_a_block),
	KUNIT_CASE(estimate_is_found_until_the_leave),
	KUNIT_CASE(leaving_without_joining_does_nothing),
	KUNIT_CASE(block_lives_as_long_as_any_subflow),
	KUNIT_CASE(tables_grow_and_keep_sockets_apart),
	KUNIT_CASE(unloading_frees_entries_that_were_never_released),
	{}
};

static struct kunit_suite connection_suite = {
	.name = "cbbr_connection",
	WITH_REGISTRY,
	.test_cases = connection_cases,
};

kunit_test_suite(connection_suite);
