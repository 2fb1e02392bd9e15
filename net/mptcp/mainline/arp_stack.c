// SPDX-License-Identifier: GPL-2.0
/*
 * arp on mainline with the hook series in patches/.
 *
 * The stack calls in either owning the MPTCP socket, or under its data lock
 * while nobody owns it. It holds at most one subflow's lock.
 */
#include <linux/module.h>

#include <mptcp/protocol.h>
#include <mptcp/mib.h>

#include "../arp/health.h"
#include "../arp/holdoff.h"

/* With 64-bit numbers and a checksum. */
#define ARP_LONGEST_DSS	28

/**
 * struct arp_mainline - the MPTCP socket's sched_priv
 * @connection:	what the decisions work on
 * @offered:	the last chunk, until the stack says how much of it was sent
 * @timer:	asks for a push when no ACK does
 * @msk:	constant; cancels @timer before it goes
 */
struct arp_mainline {
	struct arp_connection connection;
	struct arp_chunk offered;
	struct hrtimer timer;
	struct mptcp_sock *msk;
};

static enum hrtimer_restart arp_timer_expired(struct hrtimer *timer)
{
	mptcp_sched_push(container_of(timer, struct arp_mainline, timer)->msk);
	return HRTIMER_NORESTART;
}

static struct arp_mainline *arp_state(struct mptcp_sock *msk)
{
	struct arp_mainline *arp = msk->sched_priv;

	if (likely(arp))
		return arp;
	arp = kzalloc(sizeof(*arp), GFP_ATOMIC | __GFP_NOWARN);
	if (!arp)
		return NULL;
#ifdef CBBR_STACK_HAS_HRTIMER_SETUP
	hrtimer_setup(&arp->timer, arp_timer_expired, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_SOFT);
#else
	hrtimer_init(&arp->timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_SOFT);
	arp->timer.function = arp_timer_expired;
#endif
	arp->msk = msk;
	msk->sched_priv = arp;
	return arp;
}

/*
 * A peer can leave data on a subflow that it has acknowledged to the connection. One send
 * buffer is for the flight, as under the default scheduler, and one for what is queued ahead.
 */
static bool arp_has_memory(const struct sock *ssk)
{
	return READ_ONCE(ssk->sk_wmem_queued) / 2 < READ_ONCE(ssk->sk_sndbuf);
}

static void arp_observe_subflow(struct arp_connection *connection,
				const struct mptcp_subflow_context *subflow)
{
	struct sock *ssk = mptcp_subflow_tcp_sock(subflow);
	struct arp_subflow_facts facts = {
		.id = subflow->subflow_id,
		/* A guess that is too high would end each chunk in a runt. */
		.mss = subflow->chunk_mss ?:
		       mptcp_excess(READ_ONCE(tcp_sk(ssk)->mss_cache), ARP_LONGEST_DSS),
		/* The stack widens a subflow's window to the connection's. */
		.room = arp_has_memory(ssk) ? MPTCP_INFINITE : 0,
		.backup = subflow->backup || subflow->request_bkup,
		.timed_out = READ_ONCE(inet_csk(ssk)->icsk_retransmits),
		.takes_new = true,
		/* The stack sends no copies while it might still fall back. */
		.takes_old = !READ_ONCE(mptcp_sk(subflow->conn)->allow_infinite_fallback),
	};

	arp_observe(connection, ssk, &facts);
}

static struct arp_queue arp_read_send_queue(const struct mptcp_sock *msk, u64 next_seq)
{
	struct arp_queue queue = {
		.snd_una = READ_ONCE(msk->snd_una),
		.next_seq = next_seq,
		/* A DATA_FIN has a sequence number, but is no byte. */
		.write_seq = msk->write_seq - msk->snd_data_fin_enable,
		.window_end = READ_ONCE(msk->wnd_end),
		.blocked = arp_is_blocked((const struct sock *)msk),
	};

	/* The stack turns a byte offered to a closed window into a probe. */
	if (queue.snd_una == queue.next_seq)
		queue.window_end = mptcp_later(queue.window_end, queue.next_seq + 1);
	return queue;
}

/*
 * The flag needs the subflow's lock. If that is taken, a later decision will do. We may hold
 * it ourselves, and a uniprocessor's lock debugging reports a trylock that fails.
 */
static void arp_set_stale(struct sock *ssk, bool stale)
{
	struct mptcp_subflow_context *subflow = mptcp_subflow_ctx(ssk);

	if (subflow->stale == stale || spin_is_locked(&ssk->sk_lock.slock) ||
	    !spin_trylock_bh(&ssk->sk_lock.slock))
		return;
	if (!sock_owned_by_user(ssk)) {
		subflow->stale = stale;
		subflow->stale_rcv_tstamp = tcp_sk(ssk)->rcv_tstamp;
		MPTCP_INC_STATS(sock_net(ssk),
				stale ? MPTCP_MIB_SUBFLOWSTALE : MPTCP_MIB_SUBFLOWRECOVER);
	}
	spin_unlock_bh(&ssk->sk_lock.slock);
}

/* The stack finds stale subflows by its timer, which our rescue keeps from firing. */
static void arp_report_health(const struct arp_connection *connection)
{
	struct arp_path *path;

	arp_for_each_path(path, connection) {
		if (!path->health.late)
			arp_set_stale(arp_socket_path(path)->sk, false);
		else if (path->role == MPTCP_ROLE_SILENT &&
			 arp_has_failed(path, connection->now_us))
			arp_set_stale(arp_socket_path(path)->sk, true);
	}
}

static struct arp_snapshot arp_take_snapshot(const struct arp_mainline *arp)
{
	struct mptcp_subflow_context *subflow;
	struct arp_snapshot snapshot = {};

	mptcp_for_each_subflow(arp->msk, subflow)
		if (__mptcp_subflow_active(subflow))
			arp_snapshot_add(&snapshot, &arp->connection,
					 mptcp_subflow_tcp_sock(subflow));
	return snapshot;
}

static int arp_get_chunk(struct mptcp_sock *msk, struct mptcp_sched_chunk *chunk)
{
	struct arp_queue queue = arp_read_send_queue(msk, chunk->data_seq);
	struct arp_mainline *arp = arp_state(msk);
	struct mptcp_subflow_context *subflow;

	if (!arp)
		return -ENOMEM;
	if (arp->connection.holding_off &&
	    arp_is_holding_off(&arp->connection, &queue, arp_take_snapshot(arp), &arp->timer))
		return -EAGAIN;

	arp_begin(&arp->connection, &queue);
	mptcp_for_each_subflow(msk, subflow)
		if (__mptcp_subflow_active(subflow) &&
		    !arp_is_unchanged(&arp->connection, mptcp_subflow_tcp_sock(subflow),
				      subflow->subflow_id))
			arp_observe_subflow(&arp->connection, subflow);
	if (!arp_conclude(&arp->connection))
		return -ENOMEM;
	if (!arp->connection.pushing)
		arp_report_health(&arp->connection);

	if (!arp_next_chunk(&arp->connection, &arp->offered)) {
		arp_hold_off(&arp->connection, arp_take_snapshot(arp), &arp->timer,
			     HRTIMER_MODE_ABS_SOFT);
		return -EAGAIN;
	}
	chunk->ssk = arp_socket_path(arp->offered.path)->sk;
	chunk->data_seq -= arp->connection.next_seq - arp->offered.seq;
	chunk->len = arp->offered.len;
	return 0;
}

static void arp_sent(struct mptcp_sock *msk, u32 len)
{
	struct arp_mainline *arp = msk->sched_priv;

	arp->offered.len = len;
	arp_record(&arp->connection, &arp->offered);
}

static void arp_release(struct mptcp_sock *msk)
{
	struct arp_mainline *arp = msk->sched_priv;

	if (!arp)
		return;
	hrtimer_cancel(&arp->timer);
	arp_free_paths(&arp->connection);
	kfree(arp);
}

static struct mptcp_sched_ops arp_ops = {
	.name		= "arp",
	.owner		= THIS_MODULE,
	.get_chunk	= arp_get_chunk,
	.chunk_sent	= arp_sent,
	.release	= arp_release,
};

int arp_stack_register(void)
{
	return mptcp_register_scheduler(&arp_ops);
}

void arp_stack_unregister(void)
{
	mptcp_unregister_scheduler(&arp_ops);
}
