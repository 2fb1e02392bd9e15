// SPDX-License-Identifier: GPL-2.0
#include <linux/hashtable.h>
#include <linux/slab.h>
#include <net/tcp.h>

#include "connection.h"

static DEFINE_SPINLOCK(cbbr_registry_lock);
static DEFINE_HASHTABLE(cbbr_connections, CBBR_TABLE_BITS);
static DEFINE_HASHTABLE(cbbr_subflows, CBBR_TABLE_BITS);
static u32 cbbr_last_id;

static struct cbbr_subflow *cbbr_subflow_find(const struct sock *sk)
{
	struct cbbr_subflow *subflow;

	hash_for_each_possible_rcu(cbbr_subflows, subflow, node, (unsigned long)sk)
		if (subflow->sk == sk)
			return subflow;
	return NULL;
}

struct mptcp_cbbr_estimate *mptcp_cbbr_estimate(const struct sock *ssk)
{
	struct cbbr_subflow *subflow = cbbr_subflow_find(ssk);

	return subflow ? &subflow->estimate : NULL;
}
EXPORT_SYMBOL_GPL(mptcp_cbbr_estimate);

static struct cbbr_connection *cbbr_connection_get(const struct sock *meta)
{
	struct cbbr_connection *connection;

	lockdep_assert_held(&cbbr_registry_lock);

	hash_for_each_possible(cbbr_connections, connection, node, (unsigned long)meta)
		if (connection->meta == meta)
			return connection;

	connection = kzalloc(sizeof(*connection), GFP_ATOMIC | __GFP_NOWARN);
	if (!connection)
		return NULL;
	connection->meta = meta;
	connection->id = ++cbbr_last_id;
	connection->opened_us = tcp_clock_us();
	hash_add(cbbr_connections, &connection->node, (unsigned long)meta);
	return connection;
}

static void cbbr_subflow_link(struct cbbr_subflow *subflow, u32 min_rtt_us,
			      bool by_bottleneck)
{
	struct cbbr_connection *connection = subflow->connection;

	if (!hlist_empty(&connection->subflows))
		cbbr_latecomer_init(&subflow->coupled.latecomer,
				    (u32)tcp_clock_us() - connection->opened_us, min_rtt_us);
	connection->last_serial = connection->last_serial % U16_MAX + 1;
	subflow->serial = connection->last_serial;
	if (by_bottleneck)
		subflow->group = subflow->serial;
	hlist_add_head_rcu(&subflow->sibling, &connection->subflows);
	hash_add_rcu(cbbr_subflows, &subflow->node, (unsigned long)subflow->sk);
}

struct cbbr_subflow *cbbr_subflow_join(const struct sock *sk,
				       const struct sock *meta,
				       const struct cbbr_model *model,
				       bool by_bottleneck)
{
	struct cbbr_subflow *subflow;

	/* The next size of kmalloc() is twice this. */
	BUILD_BUG_ON(sizeof(*subflow) > 256);

	subflow = kzalloc(sizeof(*subflow) +
			  (by_bottleneck ? sizeof(*subflow->grouping) : 0),
			  GFP_ATOMIC | __GFP_NOWARN);
	if (!subflow)
		return NULL;
	subflow->sk = sk;
	cbbr_coupled_init(&subflow->coupled, model, tcp_sk(sk)->data_segs_out,
			  tcp_sk(sk)->delivered);

	spin_lock_bh(&cbbr_registry_lock);
	subflow->connection = cbbr_connection_get(meta);
	if (subflow->connection) {
		cbbr_subflow_link(subflow, model->min_rtt_us, by_bottleneck);
	} else {
		kfree(subflow);
		subflow = NULL;
	}
	spin_unlock_bh(&cbbr_registry_lock);
	return subflow;
}

/*
 * Goes by the table and not by the socket's private room: TCP also releases
 * sockets that it never initialised, whose room is a copy of another's.
 */
void cbbr_subflow_leave(const struct sock *sk)
{
	struct cbbr_connection *connection;
	struct cbbr_subflow *subflow;

	rcu_read_lock();
	subflow = cbbr_subflow_find(sk);
	rcu_read_unlock();
	if (!subflow)
		return;

	connection = subflow->connection;
	spin_lock_bh(&cbbr_registry_lock);
	hash_del_rcu(&subflow->node);
	hlist_del_rcu(&subflow->sibling);
	if (hlist_empty(&connection->subflows)) {
		hash_del(&connection->node);
		kfree_rcu(connection, rcu);
	}
	spin_unlock_bh(&cbbr_registry_lock);
	kfree_rcu(subflow, rcu);
}

void cbbr_visit_bucket(unsigned int bucket,
		       void (*visit)(const struct cbbr_subflow *, void *),
		       void *context)
{
	const struct cbbr_connection *connection;
	const struct cbbr_subflow *subflow;

	spin_lock_bh(&cbbr_registry_lock);
	hlist_for_each_entry(connection, &cbbr_connections[bucket], node)
		hlist_for_each_entry(subflow, &connection->subflows, sibling)
			visit(subflow, context);
	spin_unlock_bh(&cbbr_registry_lock);
}
