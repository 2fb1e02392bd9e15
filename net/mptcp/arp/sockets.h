/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The scheduler's side of TCP: keeps a path for each subflow socket, and reads
 * the sockets into them. Each kernel's folder makes one decision like this:
 *
 *	unless arp_is_holding_off(): arp_begin(), arp_is_unchanged() or arp_observe() for each
 *	subflow, arp_conclude(), arp_next_chunk(), then arp_record() or arp_hold_off().
 *
 * The caller excludes other decisions on the connection and keeps its subflows
 * from closing, but need not hold their locks.
 */
#ifndef _ARP_SOCKETS_H
#define _ARP_SOCKETS_H

#include <net/tcp.h>

#include "schedule.h"

/**
 * struct arp_socket_path - a path and its socket
 * @path:	what the decisions work on
 * @sk:		valid only during a decision that has observed it
 * @id:		tells the subflow from a later one at the same address
 * @observed:	this decision has
 * @announced:	the role that its congestion control knows of
 */
struct arp_socket_path {
	struct arp_path path;
	struct sock *sk;
	u32 id;
	bool observed;
	u8 announced;
};

static inline struct arp_socket_path *arp_socket_path(struct arp_path *path)
{
	return container_of(path, struct arp_socket_path, path);
}

static inline struct arp_socket_path *arp_find_path(const struct arp_connection *connection,
						    const struct sock *ssk, u32 id)
{
	struct arp_path *path;

	arp_for_each_path(path, connection)
		if (arp_socket_path(path)->sk == ssk && arp_socket_path(path)->id == id)
			return arp_socket_path(path);
	return NULL;
}

/* Takes the place of arp_observe() for a subflow that this push has not changed. */
static inline bool arp_is_unchanged(const struct arp_connection *connection,
				    const struct sock *ssk, u32 id)
{
	struct arp_socket_path *known;

	if (!connection->pushing)
		return false;
	known = arp_find_path(connection, ssk, id);
	if (!known || &known->path == connection->last_fed)
		return false;
	known->observed = true;
	return true;
}

/* The caller owns @sk or holds its lock, so it cannot be orphaned meanwhile. */
static inline bool arp_is_blocked(const struct sock *sk)
{
	return sk->sk_socket && test_bit(SOCK_NOSPACE, &sk->sk_socket->flags);
}

/* The MPTCP socket's send queue; see struct arp_connection. */
struct arp_queue {
	u32 snd_una;
	u32 next_seq;
	u32 write_seq;
	u32 window_end;
	bool blocked;
};

/*
 * What only the stack knows about a subflow; see struct arp_subflow. While the
 * connection is @pushing, an @mss of 0 stands for the last one.
 */
struct arp_subflow_facts {
	u32 id;
	u32 mss;
	u32 room;
	bool backup;
	bool timed_out;
	bool takes_new;
	bool takes_old;
};

/* @connection is all zeroes before its first arp_begin(). */
void arp_begin(struct arp_connection *connection, const struct arp_queue *queue);
/* Without memory for its path, the subflow is left out of this decision. */
void arp_observe(struct arp_connection *connection, struct sock *ssk,
		 const struct arp_subflow_facts *facts);
/* Drops the paths that were not observed. False if none is left. */
bool arp_conclude(struct arp_connection *connection);

/* @chunk holds what was really sent. */
void arp_record(struct arp_connection *connection, const struct arp_chunk *chunk);

void arp_free_paths(struct arp_connection *connection);

/* Each kernel's folder supplies these. */
int arp_stack_register(void);
void arp_stack_unregister(void);

#endif /* _ARP_SOCKETS_H */
