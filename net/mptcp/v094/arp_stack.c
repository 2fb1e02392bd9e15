// SPDX-License-Identifier: GPL-2.0
/*
 * arp on MPTCP v0.94. The meta-socket's lock covers every call and subflow.
 *
 * The stack asks for one skb of the meta-socket's queue at a time. It has no
 * call for the end of a connection, so the state goes with the last subflow.
 */
#include <linux/module.h>
#include <net/mptcp.h>

#include "../arp/holdoff.h"

/* Values of next_segment()'s @reinject. */
#define ARP_FROM_SEND_HEAD	0
#define ARP_FROM_REINJECT_QUEUE	1
#define ARP_FROM_SENT_DATA	(-1)

/**
 * struct arp_v094 - in the connection's scheduler room, by pointer
 * @connection:		what the decisions work on
 * @offered:		the last chunk; the stack does not say whether it sent it
 * @offered_write_seq:	where its subflow's queue ended before
 */
struct arp_v094 {
	struct arp_connection connection;
	struct arp_chunk offered;
	u32 offered_write_seq;
};

static struct arp_v094 **arp_slot(struct mptcp_cb *mpcb)
{
	return (struct arp_v094 **)mpcb->mptcp_sched;
}

static void arp_settle_offer(struct arp_v094 *arp)
{
	struct arp_chunk *chunk = &arp->offered;
	u32 grown;

	if (!chunk->path)
		return;
	grown = tcp_sk(arp_socket_path(chunk->path)->sk)->write_seq -
		arp->offered_write_seq;
	chunk->len = min(chunk->len, grown);
	if (chunk->len)
		arp_record(&arp->connection, chunk);
	chunk->path = NULL;
}

static void arp_observe_subflow(struct arp_connection *connection,
				struct sock *sk)
{
	const struct tcp_sock *tp = tcp_sk(sk);
	/* Until a mapping is acknowledged, the peer expects contiguous data. */
	bool any_data = tp->mptcp->fully_established || !tp->mptcp->second_packet;
	/* Data that only the subflow has not acknowledged is beyond the meta-socket's limit. */
	bool has_memory = sk->sk_wmem_queued < mptcp_meta_sk(sk)->sk_sndbuf;
	struct arp_subflow_facts facts = {
		.id = tp->mptcp->snt_isn,
		.mss = connection->pushing ? 0 : tcp_current_mss(sk),
		.room = has_memory ? mptcp_ahead(tp->write_seq, tcp_wnd_end(tp)) : 0,
		.backup = subflow_is_backup(tp),
		.timed_out = tp->pf,
		.takes_new = any_data ||
			     tp->mptcp->last_end_data_seq == connection->next_seq,
		.takes_old = any_data,
	};

	arp_observe(connection, sk, &facts);
}

static struct arp_queue arp_read_send_queue(const struct sock *meta_sk)
{
	const struct sk_buff *tail = tcp_write_queue_tail(meta_sk);
	const struct tcp_sock *meta_tp = tcp_sk(meta_sk);

	return (struct arp_queue) {
		.snd_una = meta_tp->snd_una,
		.next_seq = meta_tp->snd_nxt,
		/* A DATA_FIN has a sequence number, but is no byte. */
		.write_seq = meta_tp->write_seq - (tail && mptcp_is_data_fin(tail)),
		.window_end = tcp_wnd_end(meta_tp),
		.blocked = arp_is_blocked(meta_sk),
	};
}

static struct arp_snapshot arp_take_snapshot(const struct arp_v094 *arp, struct mptcp_cb *mpcb)
{
	struct arp_snapshot snapshot = {};
	struct sock *sk;

	mptcp_for_each_sk(mpcb, sk)
		if (mptcp_sk_can_send(sk))
			arp_snapshot_add(&snapshot, &arp->connection, sk);
	return snapshot;
}

static bool arp_observe_all(struct arp_v094 *arp, struct mptcp_cb *mpcb,
			    const struct arp_queue *queue)
{
	struct sock *sk;

	arp_settle_offer(arp);
	arp_begin(&arp->connection, queue);
	mptcp_for_each_sk(mpcb, sk) {
		const struct mptcp_tcp_sock *subflow = tcp_sk(sk)->mptcp;

		/* What a new subflow takes depends on what the others were given. */
		if (mptcp_sk_can_send(sk) &&
		    !(subflow->fully_established &&
		      arp_is_unchanged(&arp->connection, sk, subflow->snt_isn)))
			arp_observe_subflow(&arp->connection, sk);
	}
	return arp_conclude(&arp->connection);
}

/* The sent skb that holds @seq, from the nearer end of what is in flight. */
static struct sk_buff *arp_find_sent(struct sock *meta_sk, u32 seq)
{
	struct sk_buff_head *queue = &meta_sk->sk_write_queue;
	const struct tcp_sock *meta_tp = tcp_sk(meta_sk);
	struct sk_buff *skb;

	if (seq - meta_tp->snd_una < meta_tp->snd_nxt - seq) {
		skb_queue_walk(queue, skb)
			if (after(TCP_SKB_CB(skb)->end_seq, seq))
				return skb;
		return NULL;
	}
	skb = tcp_send_head(meta_sk) ?: tcp_write_queue_tail(meta_sk);
	for (; skb && skb != (struct sk_buff *)queue; skb = skb->prev)
		if (!after(TCP_SKB_CB(skb)->seq, seq))
			return skb;
	return NULL;
}

/* The stack can send an skb only from its start, so the chunk moves there. */
static struct sk_buff *arp_next_skb(struct arp_v094 *arp, struct sock *meta_sk,
				    struct arp_chunk *chunk)
{
	while (arp_next_chunk(&arp->connection, chunk)) {
		struct sk_buff *skb;

		if (chunk->cargo == MPTCP_CARGO_NEW)
			return tcp_send_head(meta_sk);

		skb = arp_find_sent(meta_sk, chunk->seq);
		if (skb && before(chunk->seq, TCP_SKB_CB(skb)->seq + skb->len)) {
			chunk->len += chunk->seq - TCP_SKB_CB(skb)->seq;
			chunk->seq = TCP_SKB_CB(skb)->seq;
			return skb;
		}
		/* Only a DATA_FIN is left, which the meta-socket's timer repeats. */
		chunk->len = arp->connection.next_seq - chunk->seq;
		arp_chunk_skipped(&arp->connection, chunk);
	}
	return NULL;
}

/* The default choice: after fallback, without memory, and for a bare DATA_FIN. */
static struct sk_buff *arp_default_segment(struct sock *meta_sk, int *reinject,
					   struct sock **subsk,
					   unsigned int *limit)
{
	const struct mptcp_cb *mpcb = tcp_sk(meta_sk)->mpcb;
	struct sk_buff *skb = NULL;

	if (!mpcb->infinite_mapping_snd && !mpcb->send_infinite_mapping)
		skb = skb_peek(&mpcb->reinject_queue);
	*reinject = skb ? ARP_FROM_REINJECT_QUEUE : ARP_FROM_SEND_HEAD;
	*limit = 0;
	skb = skb ?: tcp_send_head(meta_sk);
	if (!skb)
		return NULL;
	*subsk = get_available_subflow(meta_sk, skb, false);
	return *subsk ? skb : NULL;
}

static struct arp_v094 *arp_state(struct mptcp_cb *mpcb)
{
	struct arp_v094 **slot = arp_slot(mpcb);

	if (mpcb->infinite_mapping_snd || mpcb->send_infinite_mapping)
		return NULL;
	/* Only a subflow's release frees it. */
	if (unlikely(!*slot) && mpcb->cnt_subflows)
		*slot = kzalloc(sizeof(**slot), GFP_ATOMIC | __GFP_NOWARN);
	return *slot;
}

/*
 * A DSS checksum covers all 64 bits of the sequence number. The stack notes the high half
 * when it first sends an skb, and both parts of a split inherit that. So new data stops at
 * the wrap, and the note is made afresh for what another sender has left.
 */
static void arp_mind_the_wrap(const struct sock *meta_sk, struct sk_buff *skb,
			      struct arp_chunk *chunk)
{
	const struct tcp_sock *meta_tp = tcp_sk(meta_sk);
	bool before_wrap = chunk->seq > meta_tp->snd_nxt;

	TCP_SKB_CB(skb)->mptcp_flags &= ~MPTCPHDR_SEQ64_INDEX;
	if (meta_tp->mpcb->snd_hiseq_index != before_wrap)
		TCP_SKB_CB(skb)->mptcp_flags |= MPTCPHDR_SEQ64_INDEX;
	if (chunk->seq + chunk->len < chunk->seq)
		chunk->len = -chunk->seq;
}

static void arp_offer(struct arp_v094 *arp, struct sock *meta_sk,
		      const struct sk_buff *skb, const struct arp_chunk *chunk)
{
	struct tcp_sock *meta_tp = tcp_sk(meta_sk);

	/* Nagle would hold a short copy back until its original is ACKed. */
	if (chunk->cargo != MPTCP_CARGO_NEW && tcp_skb_is_last(meta_sk, skb))
		meta_tp->snd_sml = meta_tp->snd_una;
	arp->offered = *chunk;
	arp->offered_write_seq = tcp_sk(arp_socket_path(chunk->path)->sk)->write_seq;
	/* If the stack refuses the skb it does not ask again, and a path may die. */
	if (!hrtimer_is_queued(&meta_tp->pacing_timer))
		arp_wake_within(&meta_tp->pacing_timer, arp_patience_us(&arp->connection),
				HRTIMER_MODE_ABS_PINNED);
}

/*
 * The meta-socket never paces, so its pacing timer is free. Expiry pushes the
 * queue under the right locks, and closing cancels it.
 */
static struct sk_buff *arp_next_segment(struct sock *meta_sk, int *reinject,
					struct sock **subsk, unsigned int *limit)
{
	struct arp_queue queue = arp_read_send_queue(meta_sk);
	struct hrtimer *timer = &tcp_sk(meta_sk)->pacing_timer;
	struct mptcp_cb *mpcb = tcp_sk(meta_sk)->mpcb;
	struct arp_v094 *arp = arp_state(mpcb);
	struct arp_chunk chunk;
	struct sk_buff *skb;

	if (!arp)
		return arp_default_segment(meta_sk, reinject, subsk, limit);

	if (!arp->connection.holding_off ||
	    !arp_is_holding_off(&arp->connection, &queue, arp_take_snapshot(arp, mpcb), timer)) {
		if (!arp_observe_all(arp, mpcb, &queue))
			return arp_default_segment(meta_sk, reinject, subsk, limit);
		/* What lands here after a timeout or a close, we have found stranded. */
		__skb_queue_purge(&mpcb->reinject_queue);

		skb = arp_next_skb(arp, meta_sk, &chunk);
		if (skb) {
			arp_mind_the_wrap(meta_sk, skb, &chunk);
			arp_offer(arp, meta_sk, skb, &chunk);
			*subsk = arp_socket_path(chunk.path)->sk;
			*reinject = chunk.cargo == MPTCP_CARGO_NEW ? ARP_FROM_SEND_HEAD :
							     ARP_FROM_SENT_DATA;
			*limit = chunk.len;
			return skb;
		}
		arp_hold_off(&arp->connection, arp_take_snapshot(arp, mpcb), timer,
			     HRTIMER_MODE_ABS_PINNED);
	}

	skb = tcp_send_head(meta_sk);
	if (skb && !skb->len)
		return arp_default_segment(meta_sk, reinject, subsk, limit);
	return NULL;
}

/*
 * tcp_tasklet_func() can defer a paced subflow's work to the next release_sock()
 * although nobody owns the meta-socket. An orphan has no next one, and would keep
 * both sockets and this module for ever. The flag is clear while the stack walks
 * the list.
 */
static void arp_cancel_deferred_work(struct sock *sk)
{
	struct sock *meta_sk = mptcp_meta_sk(sk);
	struct tcp_sock *tp = tcp_sk(sk);

	if (meta_sk->sk_lock.owned || hlist_unhashed(&tp->mptcp->cb_list) ||
	    !test_bit(MPTCP_SUB_DEFERRED, &meta_sk->sk_tsq_flags))
		return;
	/* Neither reference is the last: the caller holds @sk, and @sk holds @meta_sk. */
	hlist_del_init(&tp->mptcp->cb_list);
	__sock_put(sk);
	if (hlist_empty(&tp->mpcb->callback_list)) {
		clear_bit(MPTCP_SUB_DEFERRED, &meta_sk->sk_tsq_flags);
		__sock_put(meta_sk);
	}
}

static void arp_release_subflow(struct sock *sk)
{
	struct mptcp_cb *mpcb = tcp_sk(sk)->mpcb;
	struct arp_v094 *arp = *arp_slot(mpcb);

	arp_cancel_deferred_work(sk);
	if (!arp)
		return;
	/* The offer may be on this socket. */
	arp_settle_offer(arp);
	if (mpcb->cnt_subflows > 1)
		return;
	arp_free_paths(&arp->connection);
	kfree(arp);
	*arp_slot(mpcb) = NULL;
}

static struct mptcp_sched_ops arp_ops __read_mostly = {
	.name		= "arp",
	.owner		= THIS_MODULE,
	/* Asked only for window probes and the meta-socket's own timeouts. */
	.get_subflow	= get_available_subflow,
	.next_segment	= arp_next_segment,
	.release	= arp_release_subflow,
};

int arp_stack_register(void)
{
	BUILD_BUG_ON(sizeof(struct arp_v094 *) > MPTCP_SCHED_DATA_SIZE);

	return mptcp_register_scheduler(&arp_ops);
}

void arp_stack_unregister(void)
{
	mptcp_unregister_scheduler(&arp_ops);
}
