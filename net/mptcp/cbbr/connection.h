/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The shared block: the subflows of one connection, and their estimates.
 *
 * Neither kernel has room for it on the MPTCP socket, so it is found through a
 * hash table. One global lock covers joining and leaving; the per-ACK paths
 * only read, under RCU, and never touch a sibling's socket.
 */
#ifndef _CBBR_CONNECTION_H
#define _CBBR_CONNECTION_H

#include <linux/list.h>
#include <linux/rcupdate.h>
#include <net/mptcp_cbbr.h>

#include "coupled.h"
#include "grouping.h"

/**
 * struct cbbr_connection - lives from its first subflow's join to the last leave
 * @node:	in the table of connections; registry lock and RCU
 * @subflows:	its struct cbbr_subflow; registry lock and RCU
 * @meta:	its MPTCP socket: only a key, never followed; constant
 * @id:		its name in /proc; constant
 * @opened_us:	when its first subflow joined; constant
 * @last_serial: of the subflow that joined last; registry lock
 * @rcu:	for freeing
 */
struct cbbr_connection {
	struct hlist_node node;
	struct hlist_head subflows;
	const struct sock *meta;
	u32 id;
	u32 opened_us;
	u16 last_serial;
	struct rcu_head rcu;
};

/**
 * struct cbbr_subflow - lives from the join to the congestion control's release
 * @node:	in the table of subflows; registry lock and RCU
 * @sibling:	in @connection's list, youngest first; registry lock and RCU
 * @connection:	constant
 * @sk:		constant; others may follow it only under the registry lock
 * @estimate:	see struct mptcp_cbbr_estimate
 * @coupled:	@sk's lock; /proc reads it under the registry lock
 * @rcu:	for freeing; no RCU reader looks at @coupled
 * @serial:	its number in the connection, never 0; constant
 * @group:	the serial of the oldest subflow behind its bottleneck, or 0 if it
 *		is coupled with all; written under @sk's lock, read without
 * @grouping:	present if @group is not 0; see struct cbbr_grouping
 */
struct cbbr_subflow {
	struct hlist_node node;
	struct hlist_node sibling;
	struct cbbr_connection *connection;
	const struct sock *sk;
	struct mptcp_cbbr_estimate estimate;
	u16 serial;
	u16 group;
	union {
		struct cbbr_coupled coupled;
		struct rcu_head rcu;
	};
	struct cbbr_grouping grouping[];
};

#define cbbr_for_each_subflow(subflow, connection) \
	hlist_for_each_entry_rcu(subflow, &(connection)->subflows, sibling)

/* NULL without memory. The caller holds @sk's lock, here and on leaving. */
struct cbbr_subflow *cbbr_subflow_join(const struct sock *sk,
				       const struct sock *meta,
				       const struct cbbr_model *model,
				       bool by_bottleneck);
/* Does nothing for a socket that has not joined. */
void cbbr_subflow_leave(const struct sock *sk);

#define CBBR_TABLE_BITS	10
#define CBBR_BUCKETS	BIT(CBBR_TABLE_BITS)

/* Calls @visit, under the registry lock, for each subflow in @bucket. */
void cbbr_visit_bucket(unsigned int bucket,
		       void (*visit)(const struct cbbr_subflow *, void *),
		       void *context);

#endif /* _CBBR_CONNECTION_H */
