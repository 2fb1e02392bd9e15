// SPDX-License-Identifier: GPL-2.0
#include <linux/hash.h>
#include <linux/idr.h>
#include <linux/slab.h>
#include <net/ipv6.h>
#include <net/tcp.h>

#include "connection.h"

/* No peer chooses these addresses, so a multiplication will do. The table takes the low bits,
 * which on a 32-bit machine hash_long() would leave the same for all aligned addresses.
 */
static u32 cbbr_hash_address(const void *key, u32 len, u32 seed)
{
	return (*(const unsigned long *)key ^ seed) * GOLDEN_RATIO_64 >> 32;
}

#define CBBR_KEYED_BY(type, member) {			\
	.head_offset		= offsetof(type, node),	\
	.key_offset		= offsetof(type, member),	\
	.key_len		= sizeof(void *),	\
	.hashfn			= cbbr_hash_address,	\
	.automatic_shrinking	= true,			\
}

static const struct rhashtable_params cbbr_by_meta = CBBR_KEYED_BY(struct cbbr_connection, meta);
static const struct rhashtable_params cbbr_by_sk = CBBR_KEYED_BY(struct cbbr_subflow, sk);

static DEFINE_SPINLOCK(cbbr_registry_lock);
static struct rhashtable cbbr_connections;
static struct rhashtable cbbr_subflows;
/* A walk by id can stop and resume, and is not upset by a table that grows. */
static DEFINE_IDR(cbbr_ids);
/* Without and with a struct cbbr_sbd; kmalloc() would round both up to 512 bytes. */
static struct kmem_cache *cbbr_caches[2];

struct cbbr_subflow *cbbr_subflow_find(const struct sock *sk)
{
	return rhashtable_lookup_fast(&cbbr_subflows, &sk, cbbr_by_sk);
}

struct mptcp_cbbr_estimate *mptcp_cbbr_estimate(const struct sock *ssk)
{
	struct cbbr_subflow *subflow = cbbr_subflow_find(ssk);

	return subflow ? &subflow->estimate : NULL;
}
EXPORT_SYMBOL_GPL(mptcp_cbbr_estimate);

const struct cbbr_connection *cbbr_connection_from(int id)
{
	return idr_get_next(&cbbr_ids, &id);
}

static struct cbbr_connection *cbbr_connection_get(const struct sock *meta)
{
	struct cbbr_connection *connection;

	lockdep_assert_held(&cbbr_registry_lock);

	connection = rhashtable_lookup_fast(&cbbr_connections, &meta, cbbr_by_meta);
	if (connection)
		return connection;

	connection = kzalloc(sizeof(*connection), GFP_ATOMIC | __GFP_NOWARN);
	if (!connection)
		return NULL;
	connection->meta = meta;
	connection->net = sock_net(meta);
	connection->opened_us = tcp_clock_us();
	connection->id = idr_alloc_cyclic(&cbbr_ids, NULL, 1, INT_MAX, GFP_ATOMIC | __GFP_NOWARN);
	if (connection->id < 0)
		goto free;
	if (rhashtable_insert_fast(&cbbr_connections, &connection->node, cbbr_by_meta))
		goto release_id;
	idr_replace(&cbbr_ids, connection, connection->id);
	return connection;

release_id:
	idr_remove(&cbbr_ids, connection->id);
free:
	kfree(connection);
	return NULL;
}

static void cbbr_connection_put(struct cbbr_connection *connection)
{
	if (!hlist_empty(&connection->subflows))
		return;
	rhashtable_remove_fast(&cbbr_connections, &connection->node, cbbr_by_meta);
	idr_remove(&cbbr_ids, connection->id);
	kfree_rcu(connection, rcu);
}

static void cbbr_copy_endpoints(struct cbbr_endpoints *endpoints, const struct sock *sk)
{
	const struct inet_sock *inet = inet_sk(sk);

	endpoints->local_port = inet->inet_sport;
	endpoints->remote_port = inet->inet_dport;
	ipv6_addr_set_v4mapped(inet->inet_saddr, &endpoints->local);
	ipv6_addr_set_v4mapped(inet->inet_daddr, &endpoints->remote);
#if IS_ENABLED(CONFIG_IPV6)
	if (sk->sk_family == AF_INET6 && !ipv6_addr_v4mapped(&sk->sk_v6_daddr)) {
		endpoints->local = sk->sk_v6_rcv_saddr;
		endpoints->remote = sk->sk_v6_daddr;
	}
#endif
}

static bool cbbr_subflow_link(struct cbbr_subflow *subflow, u32 min_rtt_us, bool by_bottleneck)
{
	struct cbbr_connection *connection = subflow->connection;

	if (rhashtable_insert_fast(&cbbr_subflows, &subflow->node, cbbr_by_sk)) {
		cbbr_connection_put(connection);
		return false;
	}
	if (!hlist_empty(&connection->subflows))
		cbbr_late_start_init(&subflow->shadow.late_start, connection->opened_us,
				     tcp_clock_us(), min_rtt_us);
	connection->last_serial = connection->last_serial % U16_MAX + 1;
	subflow->serial = connection->last_serial;
	if (by_bottleneck)
		subflow->group = subflow->serial;
	hlist_add_head_rcu(&subflow->sibling, &connection->subflows);
	return true;
}

struct cbbr_subflow *cbbr_subflow_join(const struct sock *sk,
				       const struct sock *meta,
				       const struct cbbr_model *model,
				       bool by_bottleneck)
{
	struct cbbr_subflow *subflow;
	bool linked;

	subflow = kmem_cache_zalloc(cbbr_caches[by_bottleneck], GFP_ATOMIC | __GFP_NOWARN);
	if (!subflow)
		return NULL;
	subflow->sk = sk;
	subflow->mode = model->mode;
	subflow->alpha = MPTCP_ONE;
	cbbr_copy_endpoints(&subflow->endpoints, sk);
	cbbr_shadow_init(&subflow->shadow, model, tcp_sk(sk)->data_segs_out, tcp_sk(sk)->delivered);

	spin_lock_bh(&cbbr_registry_lock);
	subflow->connection = cbbr_connection_get(meta);
	linked = subflow->connection &&
		 cbbr_subflow_link(subflow, model->min_rtt_us, by_bottleneck);
	spin_unlock_bh(&cbbr_registry_lock);
	if (linked)
		return subflow;
	kmem_cache_free(cbbr_caches[by_bottleneck], subflow);
	return NULL;
}

static void cbbr_subflow_free(struct rcu_head *rcu)
{
	struct cbbr_subflow *subflow = container_of(rcu, struct cbbr_subflow, rcu);

	kmem_cache_free(cbbr_caches[!!subflow->group], subflow);
}

static void cbbr_subflow_unlink(struct cbbr_subflow *subflow)
{
	spin_lock_bh(&cbbr_registry_lock);
	rhashtable_remove_fast(&cbbr_subflows, &subflow->node, cbbr_by_sk);
	hlist_del_rcu(&subflow->sibling);
	cbbr_connection_put(subflow->connection);
	spin_unlock_bh(&cbbr_registry_lock);
	call_rcu(&subflow->rcu, cbbr_subflow_free);
}

void cbbr_subflow_leave(const struct sock *sk)
{
	struct cbbr_subflow *subflow = cbbr_subflow_find(sk);

	if (subflow)
		cbbr_subflow_unlink(subflow);
}

int cbbr_registry_init(void)
{
	size_t size = sizeof(struct cbbr_subflow);
	int err = -ENOMEM;

	cbbr_caches[0] = kmem_cache_create("cbbr_subflow", size, 0, 0, NULL);
	cbbr_caches[1] = kmem_cache_create("cbbr_sbd_subflow", size + sizeof(struct cbbr_sbd),
					   0, 0, NULL);
	if (!cbbr_caches[0] || !cbbr_caches[1])
		goto destroy_caches;
	err = rhashtable_init(&cbbr_connections, &cbbr_by_meta);
	if (err)
		goto destroy_caches;
	err = rhashtable_init(&cbbr_subflows, &cbbr_by_sk);
	if (!err)
		return 0;

	rhashtable_destroy(&cbbr_connections);
destroy_caches:
	kmem_cache_destroy(cbbr_caches[1]);
	kmem_cache_destroy(cbbr_caches[0]);
	return err;
}

void cbbr_registry_exit(void)
{
	const struct cbbr_connection *connection;

	/* What is left belonged to sockets that TCP never released. */
	rcu_read_lock();
	while ((connection = cbbr_connection_from(0)))
		cbbr_subflow_unlink(hlist_entry(connection->subflows.first, struct cbbr_subflow,
						sibling));
	rcu_read_unlock();
	rcu_barrier();
	rhashtable_destroy(&cbbr_subflows);
	rhashtable_destroy(&cbbr_connections);
	idr_destroy(&cbbr_ids);
	kmem_cache_destroy(cbbr_caches[1]);
	kmem_cache_destroy(cbbr_caches[0]);
}
