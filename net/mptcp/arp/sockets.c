// SPDX-License-Identifier: GPL-2.0
/*
 * The Adaptively Redundant and Predictive packet scheduler for Multipath TCP,
 * after Han et al., "Leveraging Coupled BBR and Adaptive Packet Scheduling to
 * Boost MPTCP". See schedule.h for what it decides.
 */
#include <linux/module.h>
#include <linux/slab.h>

#include "flight.h"
#include "health.h"
#include "pacing_stack.h"
#include "sockets.h"

/* The chunks of one push come within this time. */
#define ARP_PUSH_US	200U
#define ARP_NO_ESTIMATE	U8_MAX
/* Beside a role, in @announced. */
#define ARP_STANDING_BY	0x10
#define ARP_SLOWED	0x20
#define ARP_REPORT_US	(250 * MPTCP_MS)
#define ARP_REPORT_UNIT	128U
/* The largest holds two seconds of chunks, in three pages. */
#define ARP_LEAST_LEDGER	8U
#define ARP_LARGEST_LEDGER	512U

static bool as_published __read_mostly;
module_param(as_published, bool, 0644);
MODULE_PARM_DESC(as_published, "Run the paper's Algorithms 2 and 3 as printed, without corrections");

static bool copy_all __read_mostly;
module_param(copy_all, bool, 0644);
MODULE_PARM_DESC(copy_all, "Send all data on every path while there is capacity to spare");

static bool rtt_weight_auto __read_mostly = true;
module_param(rtt_weight_auto, bool, 0644);
MODULE_PARM_DESC(rtt_weight_auto, "Apply rtt_weight under cbbr only, and 0 under others; writing rtt_weight turns this off");

static unsigned int rtt_weight __read_mostly = ARP_PAPER_RTT_WEIGHT;

static int arp_set_rtt_weight(const char *text, const struct kernel_param *param)
{
	unsigned int weight;
	int err = kstrtouint(text, 10, &weight);

	if (err)
		return err;
	if (weight > ARP_MAX_RTT_WEIGHT)
		return -ERANGE;
	WRITE_ONCE(rtt_weight, weight);
	WRITE_ONCE(rtt_weight_auto, false);
	return 0;
}

static const struct kernel_param_ops arp_rtt_weight_ops = {
	.set = arp_set_rtt_weight,
	.get = param_get_uint,
};
module_param_cb(rtt_weight, &arp_rtt_weight_ops, &rtt_weight, 0644);
MODULE_PARM_DESC(rtt_weight, "How much RTT counts against goodput, 0 to 1000 percent: 100 is the paper's, 0 prefers throughput");

void arp_begin(struct arp_connection *connection, const struct arp_queue *queue)
{
	bool first = !connection->now_us;

	connection->now_us = (u32)tcp_clock_us() ?: 1;
	connection->pushing = !first && !connection->holding_off &&
			      !mptcp_before(queue->next_seq, connection->next_seq) &&
			      connection->now_us - connection->assessed_us < ARP_PUSH_US;
	connection->holding_off = false;
	connection->as_published = READ_ONCE(as_published);
	connection->copy_all = READ_ONCE(copy_all);
	connection->blocked = queue->blocked;
	connection->next_seq = queue->next_seq;
	/* A stack that is resending may have been overtaken by the DATA_ACKs. */
	connection->snd_una = queue->next_seq -
			      mptcp_ahead(queue->snd_una, queue->next_seq);
	connection->unsent = mptcp_ahead(queue->next_seq, queue->write_seq);
	connection->window = mptcp_ahead(queue->next_seq, queue->window_end);
	if (first)
		arp_connection_init(connection);
}

static void arp_read_queue(struct arp_subflow *subflow, const struct sock *ssk,
			   const struct arp_subflow_facts *facts, u32 now_us)
{
	const struct tcp_sock *tp = tcp_sk(ssk);
	u32 lost = READ_ONCE(tp->lost_out);
	u32 resent = READ_ONCE(tp->retrans_out);
	u32 window_end = READ_ONCE(tp->snd_una) + READ_ONCE(tp->snd_wnd);
	u32 held;

	subflow->mss = facts->mss ?: subflow->mss ?: 1;
	subflow->wait_us = mptcp_pacing_wait_us(ssk, now_us);
	subflow->snd_nxt = READ_ONCE(tp->snd_nxt);
	subflow->queued = mptcp_ahead(subflow->snd_nxt, READ_ONCE(tp->write_seq));
	subflow->to_repair = mptcp_excess(lost, resent) * subflow->mss;
	subflow->room = facts->room;
	subflow->in_flight = mptcp_excess(READ_ONCE(tp->packets_out) + resent,
					  READ_ONCE(tp->sacked_out) + lost);
	subflow->awaits_ack = subflow->in_flight >= READ_ONCE(tp->snd_cwnd) ||
			      mptcp_ahead(subflow->snd_nxt, window_end) <
			      mptcp_min(subflow->queued, subflow->mss);
	held = subflow->in_flight + DIV_ROUND_UP(subflow->queued, subflow->mss);
	subflow->cwnd_room = mptcp_min(mptcp_excess(READ_ONCE(tp->snd_cwnd), held), U16_MAX);
	subflow->takes_new = facts->takes_new;
	subflow->takes_old = facts->takes_old;
}

static void arp_read_socket(struct arp_subflow *subflow, const struct sock *ssk,
			    const struct arp_subflow_facts *facts)
{
	const struct tcp_sock *tp = tcp_sk(ssk);

	subflow->pacing_rate = mptcp_saturate(READ_ONCE(ssk->sk_pacing_rate) / MPTCP_RATE_UNIT);
	subflow->last_sent_us = READ_ONCE(tp->first_tx_mstamp);
	subflow->acked_us = READ_ONCE(tp->delivered_mstamp);
	subflow->snd_una = READ_ONCE(tp->snd_una);
	subflow->delivered = READ_ONCE(tp->delivered);
	subflow->lost = READ_ONCE(tp->lost);
	subflow->backup = facts->backup;
	subflow->timed_out = facts->timed_out;
	subflow->has_holes = inet_csk(ssk)->icsk_ca_state != TCP_CA_Loss &&
			     (READ_ONCE(tp->sacked_out) || READ_ONCE(tp->lost_out));
}

/* TCP's minimum lasts for five minutes. But what a lone packet meets is no queue of ours. */
static u32 arp_least_rtt_us(const struct arp_subflow *subflow, const struct tcp_sock *tp)
{
	u32 latest_us = READ_ONCE(tp->rack.rtt_us);
	bool longer = READ_ONCE(tp->packets_out) <= 1 && latest_us > arp_tolerable_rtt_us(subflow);

	return max(tcp_min_rtt(tp), longer ? latest_us : min(subflow->min_rtt_us, latest_us));
}

/* Under another congestion control, the subflow's present rate is all we know. */
static void arp_read_own_rate(struct arp_subflow *subflow, const struct sock *ssk)
{
	const struct tcp_sock *tp = tcp_sk(ssk);
	u32 cwnd = READ_ONCE(tp->snd_cwnd);
	u32 pacing = subflow->pacing_rate;
	u32 srtt_us = max(READ_ONCE(tp->srtt_us) >> 3, 1U);
	u32 rate = min(mptcp_rate_of((u64)cwnd * subflow->mss, srtt_us), pacing);

	subflow->srtt_us = srtt_us;
	subflow->min_rtt_us = min(arp_least_rtt_us(subflow, tp), srtt_us);
	subflow->forecast = (struct mptcp_cbbr_forecast) {
		.rate = rate,
		.change_seq = subflow->snd_nxt,
		.next_rate = rate,
		.mean_rate = rate,
	};
	/* BBR's pacing rate outlasts its RTT probes. The others pace well above their rate. */
	subflow->bw = READ_ONCE(inet_csk(ssk)->icsk_ca_ops)->cong_control ? pacing : rate;
	subflow->share = subflow->bw;
	subflow->runs_cbbr = false;
	subflow->coupled = false;
	subflow->contended = false;
	/* BBR on Linux 4.14 never sets ssthresh, but has long left STARTUP. */
	subflow->in_startup = tcp_in_initial_slowstart(tp) &&
			      subflow->delivered < 4 * cwnd;
}

static void arp_read_estimate(struct arp_subflow *subflow,
			      const struct mptcp_cbbr_estimate *estimate)
{
	const struct mptcp_cbbr_forecast *forecast = &estimate->forecast;

	subflow->forecast = (struct mptcp_cbbr_forecast) {
		.rate = READ_ONCE(forecast->rate),
		.change_seq = READ_ONCE(forecast->change_seq),
		.next_rate = READ_ONCE(forecast->next_rate),
		.mean_rate = READ_ONCE(forecast->mean_rate),
		.burst = READ_ONCE(forecast->burst),
		.pause_us = READ_ONCE(forecast->pause_us),
	};
	subflow->bw = READ_ONCE(estimate->bw);
	subflow->share = READ_ONCE(estimate->share);
	subflow->srtt_us = max(READ_ONCE(estimate->srtt_us), 1U);
	subflow->min_rtt_us = min(READ_ONCE(estimate->min_rtt_us), subflow->srtt_us);
	subflow->runs_cbbr = true;
	subflow->coupled = READ_ONCE(estimate->coupled);
	subflow->contended = READ_ONCE(estimate->contended);
	subflow->in_startup = READ_ONCE(estimate->in_startup);
}

/* The smoothed RTT takes dozens of ACKs to forget a pause, and an idle path has few. */
static void arp_freshen_rtt(struct arp_subflow *subflow, const struct sock *ssk)
{
	u32 latest_us = READ_ONCE(tcp_sk(ssk)->rack.rtt_us);

	if (latest_us >= subflow->min_rtt_us)
		subflow->srtt_us = min(subflow->srtt_us, latest_us + latest_us / 4);
}

static u8 arp_announcement(u8 role, bool standing_by, bool slowed)
{
	return role | (standing_by ? ARP_STANDING_BY : 0) | (slowed ? ARP_SLOWED : 0);
}

static void arp_read_subflow(const struct arp_connection *connection, struct arp_path *path,
			     const struct sock *ssk, const struct arp_subflow_facts *facts)
{
	struct mptcp_cbbr_estimate *estimate;

	arp_read_socket(&path->subflow, ssk, facts);
	arp_read_queue(&path->subflow, ssk, facts, connection->now_us);

	rcu_read_lock();
	estimate = mptcp_cbbr_estimate(ssk);
	if (estimate && READ_ONCE(estimate->bw))
		arp_read_estimate(&path->subflow, estimate);
	else
		arp_read_own_rate(&path->subflow, ssk);
	arp_socket_path(path)->announced = !estimate ? ARP_NO_ESTIMATE :
		arp_announcement(READ_ONCE(estimate->role), READ_ONCE(estimate->standing_by),
				 READ_ONCE(estimate->slowed));
	rcu_read_unlock();
	if (!connection->as_published)
		arp_freshen_rtt(&path->subflow, ssk);
	path->subflow.standing_queue =
		arp_has_standing_queue(path->subflow.srtt_us, tcp_min_rtt(tcp_sk(ssk)));
}

void arp_observe(struct arp_connection *connection, struct sock *ssk,
		 const struct arp_subflow_facts *facts)
{
	struct arp_socket_path *known = arp_find_path(connection, ssk, facts->id);
	struct arp_path **link = &connection->paths;

	if (known) {
		if (connection->pushing)
			arp_read_queue(&known->path.subflow, ssk, facts, connection->now_us);
		else
			arp_read_subflow(connection, &known->path, ssk, facts);
		known->observed = true;
		return;
	}

	/* The next size of kmalloc() is twice as much. */
	BUILD_BUG_ON(sizeof(*known) > 256);
	known = kzalloc(sizeof(*known), GFP_ATOMIC | __GFP_NOWARN);
	if (!known)
		return;
	known->sk = ssk;
	known->id = facts->id;
	known->observed = true;
	known->path.subflow.mss = READ_ONCE(tcp_sk(ssk)->mss_cache);
	arp_read_subflow(connection, &known->path, ssk, facts);
	arp_path_init(connection, &known->path);
	connection->pushing = false;
	while (*link)
		link = &(*link)->next;
	*link = &known->path;
}

static void arp_drop_unobserved(struct arp_connection *connection)
{
	struct arp_path **link = &connection->paths;

	while (*link) {
		struct arp_socket_path *known = arp_socket_path(*link);

		if (known->observed) {
			known->observed = false;
			link = &known->path.next;
			continue;
		}
		*link = known->path.next;
		arp_path_lost(connection, &known->path);
		kfree(arp_ledger_ring(&known->path.ledger));
		kfree(known);
		connection->pushing = false;
	}
}

/* The coupling gives no share to a subflow that carries no new data, or cannot use one. */
static void arp_announce_roles(const struct arp_connection *connection)
{
	bool standing_by = !connection->bulk;
	struct arp_path *path;

	arp_for_each_path(path, connection) {
		struct arp_socket_path *known = arp_socket_path(path);
		bool slowed = !connection->as_published && arp_has_slowed(&path->health);
		struct mptcp_cbbr_estimate *estimate;

		if (known->announced == arp_announcement(path->role, standing_by, slowed) ||
		    known->announced == ARP_NO_ESTIMATE)
			continue;
		rcu_read_lock();
		estimate = mptcp_cbbr_estimate(known->sk);
		if (estimate) {
			WRITE_ONCE(estimate->role, path->role);
			WRITE_ONCE(estimate->standing_by, standing_by);
			WRITE_ONCE(estimate->slowed, slowed);
		}
		rcu_read_unlock();
	}
}

/* For /proc. A fast connection reports early, before a count can overflow. */
static void arp_report_copies(struct arp_connection *connection)
{
	struct mptcp_cbbr_estimate *estimate;
	struct arp_path *path;
	int cargo;

	if (connection->now_us - connection->period_us < ARP_REPORT_US &&
	    connection->period_units < S16_MAX)
		return;
	rcu_read_lock();
	arp_for_each_path(path, connection) {
		estimate = mptcp_cbbr_estimate(arp_socket_path(path)->sk);
		for (cargo = 0; estimate && cargo < MPTCP_CARGO_NEW; cargo++)
			WRITE_ONCE(estimate->copies[cargo],
				   DIV_ROUND_CLOSEST(200U * path->copied[cargo],
						     connection->period_units ?: 1));
		memset(path->copied, 0, sizeof(path->copied));
	}
	rcu_read_unlock();
	connection->period_us = connection->now_us;
	connection->period_units = 0;
}

/* Unless the rate is coupled, what a redundant subflow does not send, nobody does. */
static u32 arp_rtt_weight(const struct arp_connection *connection)
{
	const struct arp_path *path;

	if (connection->as_published || !READ_ONCE(rtt_weight_auto))
		return READ_ONCE(rtt_weight);
	arp_for_each_path(path, connection)
		if (path->subflow.coupled)
			return READ_ONCE(rtt_weight);
	return 0;
}

bool arp_conclude(struct arp_connection *connection)
{
	arp_drop_unobserved(connection);
	if (!connection->pushing)
		connection->rtt_weight = arp_rtt_weight(connection);
	arp_assess(connection);
	if (!connection->pushing) {
		arp_announce_roles(connection);
		arp_report_copies(connection);
	}
	return connection->paths;
}

/* Without memory, or with nobody to take over, the ledger just gets coarser. */
static void arp_grow_ledger(struct arp_ledger *ledger)
{
	u32 capacity = max(2 * (ledger->mask + 1U), ARP_LEAST_LEDGER);
	struct arp_entry *ring;

	if (capacity > ARP_LARGEST_LEDGER)
		return;
	ring = kmalloc_array(capacity, sizeof(*ring), GFP_ATOMIC | __GFP_NOWARN);
	if (ring)
		kfree(arp_ledger_move(ledger, ring, capacity));
}

void arp_record(struct arp_connection *connection, const struct arp_chunk *chunk)
{
	u32 units = DIV_ROUND_CLOSEST(chunk->len, ARP_REPORT_UNIT);

	arp_chunk_sent(connection, chunk);
	if (arp_ledger_is_full(&chunk->path->ledger) && connection->paths->next)
		arp_grow_ledger(&chunk->path->ledger);

	connection->period_units += units;
	if (chunk->cargo != MPTCP_CARGO_NEW)
		chunk->path->copied[chunk->cargo] += units;
}

void arp_free_paths(struct arp_connection *connection)
{
	arp_drop_unobserved(connection);
}

static int __init arp_module_init(void)
{
	return arp_stack_register();
}

static void __exit arp_module_exit(void)
{
	arp_stack_unregister();
}

module_init(arp_module_init);
module_exit(arp_module_exit);

MODULE_DESCRIPTION("Adaptively Redundant and Predictive packet scheduler for Multipath TCP");
MODULE_LICENSE("GPL");
