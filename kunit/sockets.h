/* SPDX-License-Identifier: GPL-2.0 */
/* Sockets for the shared block, which reads their counters and endpoints. */
#ifndef _CBBR_KUNIT_SOCKETS_H
#define _CBBR_KUNIT_SOCKETS_H

#include <net/tcp.h>

#include "cbbr/connection.h"
#include "flow.h"

static inline int open_registry(struct kunit_suite *suite)
{
	return cbbr_registry_init();
}

static inline void close_registry(struct kunit_suite *suite)
{
	cbbr_registry_exit();
}

/* For the struct kunit_suite of tests that join. */
#define WITH_REGISTRY	.suite_init = open_registry, .suite_exit = close_registry

static inline struct sock *new_socket(struct kunit *test)
{
	struct sock *sk = kunit_kzalloc(test, sizeof(struct tcp_sock), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, sk);
	return sk;
}

static inline void leave(void *sk)
{
	cbbr_subflow_leave(sk);
}

/* A new subflow of @meta, which leaves at the end of the test at the latest. */
static inline struct cbbr_subflow *join_as(struct kunit *test, const struct sock *meta,
					   const struct cbbr_model *model, bool by_bottleneck)
{
	struct sock *sk = new_socket(test);
	struct cbbr_subflow *subflow = cbbr_subflow_join(sk, meta, model, by_bottleneck);

	KUNIT_ASSERT_NOT_NULL(test, subflow);
	KUNIT_ASSERT_EQ(test, kunit_add_action_or_reset(test, leave, sk), 0);
	return subflow;
}

static inline struct cbbr_subflow *join(struct kunit *test, const struct sock *meta,
					const struct cbbr_model *model)
{
	return join_as(test, meta, model, false);
}

#endif /* _CBBR_KUNIT_SOCKETS_H */
