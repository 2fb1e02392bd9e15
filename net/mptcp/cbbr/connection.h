/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The shared block: the subflows of one connection, and their estimates.
 *
 * Neither kernel has room for it on the MPTCP socket, so it is found through a
 * hash table. One global lock covers joining and leaving; all else only reads,
 * under RCU. Nothing here follows a pointer to a socket after the join, so an
 * entry that outlives its socket does no harm.
 */
#ifndef _CBBR_CONNECTION_H
#define _CBBR_CONNECTION_H

#include <linux/in6.h>
#include <linux/rculist.h>
#include <linux/rhashtable.h>
#include <net/mptcp_cbbr.h>

#include "sbd/sbd.h"
#include "shadow/shadow.h"

/**
 * struct cbbr_connection - lives from its first subflow's join to the last leave
 * @node:	in the table of connections; registry lock
 * @subflows:	its struct cbbr_subflow; registry lock and RCU
 * @meta:	its MPTCP socket: only a key, never followed; constant
 * @net:	its namespace: only compared, never followed; constant
 * @id:		its name in /proc; constant
 * @opened_us:	when its first subflow joined; constant
 * @last_serial: of the subflow that joined last; registry lock
 * @rcu:	for freeing
 */
struct cbbr_connection {
	struct rhash_head node;
	struct hlist_head subflows;
	const struct sock *meta;
	const struct net *net;
	int id;
	u32 opened_us;
	u16 last_serial;
	struct rcu_head rcu;
};

/* IPv4 addresses are mapped. */
struct cbbr_endpoints {
	struct in6_addr local;
	struct in6_addr remote;
	__be16 local_port;
	__be16 remote_port;
};

/**
 * struct cbbr_subflow - lives from the join to the congestion control's release
 * @node:	in the table of subflows; registry lock and RCU
 * @sk:		only a key, never followed; constant
 * @sibling:	in @connection's list, youngest first; registry lock and RCU
 * @connection:	constant
 * @estimate:	see struct mptcp_cbbr_estimate
 * @serial:	its number in the connection, never 0; constant
 * @group:	the serial of the oldest subflow behind its bottleneck, or 0 if it
 *		is coupled with all; written under @sk's lock, read without
 * @shadow:	@sk's lock; /proc reads single figures without
 * @alpha:	its cruising gain, for /proc; likewise
 * @mode:	that of its path model, for /proc; likewise
 * @as_published: it runs the printed algorithm, and of @shadow uses only the beta; @sk's lock
 * @endpoints:	for /proc; constant
 * @rcu:	for freeing
 * @sbd:	present if @group is not 0; see struct cbbr_sbd
 */
struct cbbr_subflow {
	struct rhash_head node;
	const struct sock *sk;
	struct hlist_node sibling;
	struct cbbr_connection *connection;
	struct mptcp_cbbr_estimate estimate;
	u16 serial;
	u16 group;
	struct cbbr_shadow shadow;
	s32 alpha;
	u8 mode;
	bool as_published;
	struct cbbr_endpoints endpoints;
	struct rcu_head rcu;
	struct cbbr_sbd sbd[];
};

#define cbbr_for_each_subflow(subflow, connection) \
	hlist_for_each_entry_rcu(subflow, &(connection)->subflows, sibling)

int cbbr_registry_init(void);
void cbbr_registry_exit(void);

/*
 * NULL without memory. @sk is connected and has no entry. The caller holds its
 * lock, here and on leaving.
 */
struct cbbr_subflow *cbbr_subflow_join(const struct sock *sk,
				       const struct sock *meta,
				       const struct cbbr_model *model,
				       bool by_bottleneck);
/* Does nothing for a socket that has not joined. */
void cbbr_subflow_leave(const struct sock *sk);

/* NULL if @sk has not joined. Valid under its lock, or under rcu_read_lock(). */
struct cbbr_subflow *cbbr_subflow_find(const struct sock *sk);

/* The connection with the least id from @id on, or NULL. Valid under rcu_read_lock(). */
const struct cbbr_connection *cbbr_connection_from(int id);

#endif /* _CBBR_CONNECTION_H */
