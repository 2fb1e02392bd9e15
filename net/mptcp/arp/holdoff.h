/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The stack asks for a decision at every ACK, and the answer is nearly always
 * "nothing yet". So each decision hands out a quantum of time's worth, and the
 * scheduler holds off for that long, unless a snapshot of the sockets shows a surprise.
 */
#ifndef _ARP_HOLDOFF_H
#define _ARP_HOLDOFF_H

#include <net/tcp.h>

#include "sockets.h"

/**
 * struct arp_snapshot - the subflows in a few instructions each; start from zeroes
 * @signature:	changes with whatever the last decision could not foresee
 * @age_us:	from the last decision to their latest ACK or transmission
 * @in_flight:	an ACK is due, so the stack will ask again
 */
struct arp_snapshot {
	u32 signature;
	u32 age_us;
	bool in_flight;
};

static inline void arp_snapshot_add(struct arp_snapshot *snapshot,
				    const struct arp_connection *connection,
				    const struct sock *ssk)
{
	const struct tcp_sock *tp = tcp_sk(ssk);
	unsigned long rate = READ_ONCE(ssk->sk_pacing_rate) | 4;
	bool in_flight = READ_ONCE(tp->packets_out);
	u32 state = __fls(rate);

	/* The rate's three highest bits: within a phase it hardly moves. */
	state = state * 4 + (rate >> (state - 2));
	state = state * 2 + (READ_ONCE(tp->write_seq) == READ_ONCE(tp->snd_nxt));
	/* ACKs may come in one batch, and then open the window for all that waits. */
	state = state * 2 + (READ_ONCE(tp->write_seq) - READ_ONCE(tp->snd_una) <
			     READ_ONCE(tp->snd_cwnd) * READ_ONCE(tp->mss_cache));
	state = state * 2 + (inet_csk(ssk)->icsk_ca_state == TCP_CA_Loss);
	snapshot->signature = snapshot->signature * 4099 + state * 2 + in_flight;
	snapshot->age_us = max(snapshot->age_us,
			       mptcp_ahead(connection->now_us, READ_ONCE(tp->tcp_mstamp)));
	snapshot->in_flight |= in_flight;
}

static inline bool arp_has_data(const struct arp_queue *queue)
{
	return mptcp_before(queue->next_seq, queue->write_seq) &&
	       mptcp_before(queue->next_seq, queue->window_end);
}

/* After arp_hold_off(): whether there is still nothing to send. */
static inline bool arp_is_holding_off(const struct arp_connection *connection,
				      const struct arp_queue *queue,
				      struct arp_snapshot snapshot, struct hrtimer *timer)
{
	return snapshot.in_flight && snapshot.age_us < connection->quantum_us &&
	       connection->signature == snapshot.signature + hrtimer_is_queued(timer) &&
	       connection->next_seq == queue->next_seq &&
	       ((connection->unsent && connection->window) || !arp_has_data(queue));
}

/* Call when there is no chunk. Sets @timer for when no ACK comes. */
void arp_hold_off(struct arp_connection *connection, struct arp_snapshot snapshot,
		  struct hrtimer *timer, enum hrtimer_mode mode);

/* Has @timer expire within @rest_us, without reprogramming it each time. */
void arp_wake_within(struct hrtimer *timer, u32 rest_us, enum hrtimer_mode mode);

#endif /* _ARP_HOLDOFF_H */
