// SPDX-License-Identifier: GPL-2.0
/*
 * Coupled BBR for Multipath TCP, after Han et al., "Leveraging Coupled BBR and
 * Adaptive Packet Scheduling to Boost MPTCP".
 *
 * This file reads TCP's state into plain numbers and writes the decisions back.
 * What lies between, for a subflow, is cbbr_subflow_on_ack().
 */
#include <linux/hash.h>
#include <linux/inet_diag.h>
#include <linux/module.h>

#include "bbr/window.h"
#include "cbbr_stack.h"
#include "proc.h"
#include "subflow.h"
#include "timeout.h"

/* Assumed until the first RTT sample. */
#define CBBR_NOMINAL_RTT_US	MPTCP_MS
/* STARTUP's window reaches three BDPs, even in recovery. */
#define CBBR_SNDBUF_FACTOR	3
#define CBBR_PACKET_RATE_SHIFT	24
/* A bias of one percent in the samples is ten in the share, so the highest must be seen. */
#define CBBR_SAME_SAMPLE_DIVISOR 1024
/* struct tcp_bbr_info scales gains by 256. */
#define CBBR_DIAG_GAIN_SHIFT	(MPTCP_FRACTION_BITS - 8)

static struct tcp_congestion_ops cbbr_sbd_ops;

static bool cbbr_by_bottleneck(const struct sock *sk)
{
	return inet_csk(sk)->icsk_ca_ops == &cbbr_sbd_ops;
}

static struct cbbr_sock *cbbr_sk(const struct sock *sk)
{
	return inet_csk_ca(sk);
}

/* Never 0, which is what a cleared room holds. */
static u32 cbbr_owner_mark(const struct sock *sk)
{
	return hash_ptr(sk, 32) | 1;
}

static bool cbbr_owns_room(const struct sock *sk)
{
	return cbbr_sk(sk)->owner == cbbr_owner_mark(sk);
}

/* TCP calls in during the handshake too, and maybe after release(). */
static bool cbbr_is_connected(const struct sock *sk)
{
	return !((1 << sk->sk_state) & (TCPF_SYN_SENT | TCPF_CLOSE | TCPF_LISTEN)) &&
	       (sk->sk_state != TCP_SYN_RECV || tcp_passive_fastopen(sk));
}

static u32 cbbr_srtt_us(const struct tcp_sock *tp)
{
	return tp->srtt_us ? max(tp->srtt_us >> 3, 1U) : 0;
}

/* Not mss_cache: MPTCP's options take 2% of that. */
static u32 cbbr_mean_payload(const struct tcp_sock *tp)
{
	u32 packets = tp->packets_out;

	if (!packets)
		return max(tp->mss_cache, 1U);
	return max((tp->snd_nxt - tp->snd_una + packets / 2) / packets, 1U);
}

static u64 cbbr_pacing_rate(struct sock *sk, u32 rate)
{
	u64 pacing = cbbr_stack_pacing_rate(sk, (u64)rate * MPTCP_RATE_UNIT);

	return min_t(u64, pacing, READ_ONCE(sk->sk_max_pacing_rate));
}

/* The first samples cover a few packets only, so STARTUP never slows down. */
static void cbbr_set_rate(struct sock *sk, u32 rate)
{
	u64 pacing = cbbr_pacing_rate(sk, rate);

	if (pacing && (cbbr_sk(sk)->model.pipe_filled || pacing > sk->sk_pacing_rate))
		WRITE_ONCE(sk->sk_pacing_rate, pacing);
}

static void cbbr_set_initial_rate(struct sock *sk)
{
	const struct tcp_sock *tp = tcp_sk(sk);
	u32 rate = mptcp_rate_of((u64)tp->snd_cwnd * tp->mss_cache,
				 cbbr_srtt_us(tp) ?: CBBR_NOMINAL_RTT_US);

	WRITE_ONCE(sk->sk_pacing_rate,
		   cbbr_pacing_rate(sk, mptcp_scale(rate, CBBR_STARTUP_GAIN)));
}

static struct cbbr_subflow *cbbr_subflow_of(const struct sock *sk)
{
	return cbbr_sk(sk)->joined ? cbbr_subflow_find(sk) : NULL;
}

/* Mainline attaches a passive subflow only when the application accepts. */
static struct cbbr_subflow *cbbr_find_or_join(struct sock *sk)
{
	struct cbbr_subflow *subflow = cbbr_subflow_of(sk);
	struct cbbr_sock *ca = cbbr_sk(sk);
	const struct sock *meta;

	if (likely(subflow))
		return subflow;
	meta = cbbr_stack_meta(sk);
	if (meta)
		subflow = cbbr_subflow_join(sk, meta, &ca->model, cbbr_by_bottleneck(sk));
	ca->joined = subflow;
	return subflow;
}

/* TCP also releases sockets that it never initialised. */
static void cbbr_release(struct sock *sk)
{
	cbbr_subflow_leave(sk);
	memset(cbbr_sk(sk), 0, sizeof(struct cbbr_sock));
}

static void cbbr_init(struct sock *sk)
{
	struct tcp_sock *tp = tcp_sk(sk);
	u32 min_rtt_us = tcp_min_rtt(tp);

	/* Linux 4.14 reuses a disconnected socket without releasing it. */
	cbbr_release(sk);
	/* Until a deferred SYN leaves, the route can swap the algorithm without a release(). */
	if (sk->sk_state == TCP_SYN_SENT)
		return;

	cbbr_sk(sk)->owner = cbbr_owner_mark(sk);
	cbbr_model_init(&cbbr_sk(sk)->model, tcp_clock_us(),
			min_rtt_us == ~0U ? 0 : min_rtt_us, tp->delivered);
	tp->snd_ssthresh = TCP_INFINITE_SSTHRESH;
	cbbr_set_initial_rate(sk);
	/* Without fq, TCP paces by its own timer. */
	cmpxchg(&sk->sk_pacing_status, SK_PACING_NONE, SK_PACING_NEEDED);

	cbbr_stack_spread(sk);
	cbbr_find_or_join(sk);
}

/* Each callback starts here: TCP skips init() if it has called any algorithm's before the SYN. */
static bool cbbr_ensure_running(struct sock *sk)
{
	if (unlikely(!cbbr_is_connected(sk)))
		return false;
	if (unlikely(!cbbr_owns_room(sk)))
		cbbr_init(sk);
	return true;
}

static u8 cbbr_loss_state(const struct sock *sk)
{
	if (inet_csk(sk)->icsk_ca_state == TCP_CA_Recovery)
		return CBBR_FAST_RECOVERY;
	if (inet_csk(sk)->icsk_ca_state == TCP_CA_Loss)
		return CBBR_TIMEOUT_RECOVERY;
	return CBBR_NO_LOSS;
}

/* It only has to keep flows out of step, and is wanted for each ACK. */
static u32 cbbr_random(const struct sock *sk)
{
	return hash_32((u32)tcp_sk(sk)->tcp_mstamp ^ sk->sk_hash, 16);
}

static void cbbr_read_ack(const struct sock *sk, const struct rate_sample *rs,
			  struct cbbr_ack *ack)
{
	const struct cbbr_model *model = &cbbr_sk(sk)->model;
	const struct tcp_sock *tp = tcp_sk(sk);

	*ack = (struct cbbr_ack) {
		.now_us = tp->tcp_mstamp,
		.rtt_us = rs->rtt_us < 0 ? 0 : max(rs->rtt_us, 1L),
		.srtt_us = cbbr_srtt_us(tp) ?: CBBR_NOMINAL_RTT_US,
		.mss = cbbr_mean_payload(tp),
		.delivered = tp->delivered,
		.prior_delivered = rs->prior_delivered,
		.sent = tp->data_segs_out,
		.snd_nxt = tp->snd_nxt,
		.acked = rs->acked_sacked,
		.skipped = cbbr_sk(sk)->skipped,
		.lost = max(rs->losses, 0),
		.in_flight = tcp_packets_in_flight(tp),
		.prior_in_flight = rs->prior_in_flight,
		.cwnd = tp->snd_cwnd,
		.random = cbbr_random(sk),
		.loss_state = cbbr_loss_state(sk),
		.has_rate = rs->delivered >= 0 && rs->interval_us > 0,
		.app_limited = rs->is_app_limited,
		/* After an outage, the first ACK echoes a timestamp from before. */
		.delayed = cbbr_stack_ack_delayed(rs) ||
			   (model->loss_state == CBBR_TIMEOUT_RECOVERY &&
			    rs->rtt_us > 2L * model->min_rtt_us),
		.pad_for_aggregation = CBBR_STACK_PADS_CWND,
	};
	/* Not by its own MSS alone: v0.94 may cut all packets to a sibling's. */
	ack->small_packets = ack->mss < min(tp->mss_cache, TCP_MSS_DEFAULT) / 2;
	if (ack->has_rate) {
		ack->sampled = rs->delivered;
		ack->rate = mptcp_rate_of((u64)rs->delivered * ack->mss,
					  mptcp_saturate(rs->interval_us));
	}
}

/*
 * TCP marks itself as short of data in sendmsg(), which a subflow never passes
 * through. An empty queue proves nothing if the window was full: a scheduler may
 * hand data over only when there is room for it.
 */
static void cbbr_check_starved(struct sock *sk, const struct rate_sample *rs)
{
	if (!tcp_sk(sk)->packets_out || rs->prior_in_flight < tcp_sk(sk)->snd_cwnd)
		tcp_rate_check_app_limited(sk);
}

/* Most ACKs of a steady subflow would change neither of the model's filters, nor its window. */
static bool cbbr_brings_nothing_new(const struct sock *sk, const struct rate_sample *rs)
{
	const struct cbbr_sock *ca = cbbr_sk(sk);

	return rs->delivered > 0 && rs->interval_us > 0 &&
	       (u64)rs->delivered << CBBR_PACKET_RATE_SHIFT <=
	       (u64)ca->steady_rate * rs->interval_us &&
	       mptcp_before(tcp_sk(sk)->tcp_mstamp, ca->steady_until_us) &&
	       mptcp_before(rs->prior_delivered, ca->model.round_end) &&
	       rs->rtt_us >= (long)ca->model.min_rtt_us && !rs->is_app_limited &&
	       inet_csk(sk)->icsk_ca_state == TCP_CA_Open &&
	       ca->skipped + rs->acked_sacked <= U8_MAX;
}

static void cbbr_allow_skipping(struct sock *sk, const struct rate_sample *rs, u32 steady_us)
{
	struct cbbr_sock *ca = cbbr_sk(sk);
	u64 rate = 0;

	if (steady_us && rs->delivered > 0 && rs->interval_us > 0)
		rate = mptcp_div((u64)rs->delivered << CBBR_PACKET_RATE_SHIFT, rs->interval_us);
	ca->skipped = 0;
	ca->steady_until_us = tcp_sk(sk)->tcp_mstamp + steady_us;
	ca->steady_rate = mptcp_saturate(rate + rate / CBBR_SAME_SAMPLE_DIVISOR);
}

static bool cbbr_app_is_blocked(const struct sock *sk)
{
	const struct socket *socket;
	const struct sock *meta;
	bool blocked;

	/* Against a close: mainline frees the inode by RCU, v0.94 has the lock. */
	rcu_read_lock();
	meta = cbbr_stack_meta(sk);
	socket = meta ? READ_ONCE(meta->sk_socket) : NULL;
	blocked = socket && test_bit(SOCK_NOSPACE, &socket->flags);
	rcu_read_unlock();
	return blocked;
}

void cbbr_cong_control(struct sock *sk, const struct rate_sample *rs)
{
	struct cbbr_sock *ca = cbbr_sk(sk);
	struct tcp_sock *tp = tcp_sk(sk);
	struct cbbr_subflow *subflow;
	struct cbbr_control control;
	struct cbbr_ack ack;

	if (!cbbr_ensure_running(sk))
		return;
	if (cbbr_brings_nothing_new(sk, rs)) {
		ca->skipped += rs->acked_sacked;
		cbbr_check_starved(sk, rs);
		return;
	}
	if (unlikely(!ca->model.min_rtt_us))
		cbbr_set_initial_rate(sk);

	cbbr_read_ack(sk, rs, &ack);
	subflow = cbbr_find_or_join(sk);
	if (subflow) {
		if (unlikely(ca->model.loss_state == CBBR_TIMEOUT_RECOVERY) &&
		    !subflow->as_published)
			cbbr_forget_outage(sk, ack.rtt_us);
		cbbr_check_starved(sk, rs);
		if (ack.app_limited)
			ack.app_blocked = cbbr_app_is_blocked(sk);
		control = cbbr_subflow_on_ack(subflow, &ca->model, &ack);
		ca->burst = mptcp_min(subflow->estimate.forecast.burst, U16_MAX);
		cbbr_allow_skipping(sk, rs, control.steady_us);
	} else {
		control = cbbr_bbr_on_ack(&ca->model, &ack);
	}

	/* The low rates of PROBE_RTT say nothing about the path. */
	if (ca->model.mode == CBBR_PROBE_RTT)
		tp->app_limited = (tp->delivered + ack.in_flight) ?: 1;
	cbbr_set_rate(sk, control.rate);
	tp->snd_cwnd = clamp(control.cwnd, 1U, tp->snd_cwnd_clamp);
}

u32 cbbr_min_burst(struct sock *sk)
{
	u32 rate = mptcp_saturate(READ_ONCE(sk->sk_pacing_rate) / MPTCP_RATE_UNIT);

	return mptcp_max(mptcp_least_burst(rate), cbbr_owns_room(sk) ? cbbr_sk(sk)->burst : 0);
}

void cbbr_tx_start(struct sock *sk)
{
	struct cbbr_sock *ca = cbbr_sk(sk);
	struct tcp_sock *tp = tcp_sk(sk);
	struct cbbr_subflow *subflow;
	u32 now_us;

	if (!cbbr_ensure_running(sk) || !tp->app_limited)
		return;

	now_us = tcp_clock_us();
	subflow = cbbr_find_or_join(sk);
	cbbr_model_on_restart(&ca->model, now_us, cbbr_random(sk));
	if (subflow) {
		cbbr_subflow_on_restart(subflow, now_us);
		return;
	}
	tp->snd_cwnd = cbbr_window_restore(&ca->model, tp->snd_cwnd);
	/* There is no queue to drain, and no need to probe at once. */
	if (ca->model.mode == CBBR_PROBE_BW)
		cbbr_set_rate(sk, cbbr_model_bw(&ca->model));
}

static u32 cbbr_ssthresh(struct sock *sk)
{
	const struct cbbr_subflow *subflow;
	u32 cwnd = tcp_sk(sk)->snd_cwnd;

	if (!cbbr_ensure_running(sk))
		return tcp_sk(sk)->snd_ssthresh;
	subflow = cbbr_subflow_of(sk);
	if (subflow)
		cwnd = DIV_ROUND_CLOSEST(cbbr_shadow_cwnd(&subflow->shadow, cwnd),
					 CBBR_PACKET);
	cbbr_model_save_cwnd(&cbbr_sk(sk)->model, cwnd);
	return tcp_sk(sk)->snd_ssthresh;
}

static void cbbr_set_state(struct sock *sk, u8 state)
{
	const struct cbbr_subflow *subflow;

	if (state != TCP_CA_Loss || !cbbr_ensure_running(sk))
		return;
	cbbr_model_on_timeout(&cbbr_sk(sk)->model, tcp_clock_us(), cbbr_mean_payload(tcp_sk(sk)));
	subflow = cbbr_subflow_of(sk);
	if (subflow && !subflow->as_published)
		cbbr_limit_backoff(sk);
}

static u32 cbbr_undo_cwnd(struct sock *sk)
{
	if (cbbr_ensure_running(sk))
		cbbr_model_on_undo(&cbbr_sk(sk)->model);
	return tcp_sk(sk)->snd_cwnd;
}

static u32 cbbr_sndbuf_expand(struct sock *sk)
{
	return CBBR_SNDBUF_FACTOR;
}

/* Runs without the socket's lock, so it follows no pointer that can change. */
static size_t cbbr_get_info(struct sock *sk, u32 ext, int *attr,
			    union tcp_cc_info *info)
{
	const struct cbbr_model *model = &cbbr_sk(sk)->model;
	u64 bw = (u64)cbbr_model_bw(model) * MPTCP_RATE_UNIT;
	u32 gain = cbbr_model_pacing_gain(model);

	/* The request has no room for BBR's bit, so ss asks with that of Vegas. */
	if (!(ext & (BIT(INET_DIAG_BBRINFO - 1) | BIT(INET_DIAG_VEGASINFO - 1))) ||
	    !cbbr_owns_room(sk))
		return 0;

	/* Report the gain after coupling. */
	if (model->mode == CBBR_PROBE_BW)
		gain = mptcp_div((u64)READ_ONCE(sk->sk_pacing_rate) * MPTCP_ONE,
				 cbbr_stack_pacing_rate(sk, bw));

	info->bbr = (struct tcp_bbr_info) {
		.bbr_bw_lo = lower_32_bits(bw),
		.bbr_bw_hi = upper_32_bits(bw),
		.bbr_min_rtt = model->min_rtt_us,
		.bbr_pacing_gain = DIV_ROUND_CLOSEST(gain, 1U << CBBR_DIAG_GAIN_SHIFT),
		.bbr_cwnd_gain = cbbr_window_gain(model) >> CBBR_DIAG_GAIN_SHIFT,
	};
	*attr = INET_DIAG_BBRINFO;
	return sizeof(info->bbr);
}

#define CBBR_OPS(algorithm) {				\
	.name		= algorithm,			\
	.owner		= THIS_MODULE,			\
	.flags		= TCP_CONG_NON_RESTRICTED,	\
	.init		= cbbr_init,			\
	.release	= cbbr_release,			\
	.ssthresh	= cbbr_ssthresh,		\
	.set_state	= cbbr_set_state,		\
	.undo_cwnd	= cbbr_undo_cwnd,		\
	.sndbuf_expand	= cbbr_sndbuf_expand,		\
	.get_info	= cbbr_get_info,		\
	CBBR_STACK_OPS					\
}

/* The first couples all subflows, the second those behind one bottleneck. */
static struct tcp_congestion_ops cbbr_ops __read_mostly = CBBR_OPS("cbbr");
static struct tcp_congestion_ops cbbr_sbd_ops __read_mostly = CBBR_OPS("cbbr_sbd");

static int __init cbbr_module_init(void)
{
	int err;

	BUILD_BUG_ON(sizeof(struct cbbr_sock) > ICSK_CA_PRIV_SIZE);

	err = cbbr_registry_init();
	if (err)
		return err;
	err = cbbr_proc_register();
	if (err)
		goto exit_registry;
	err = tcp_register_congestion_control(&cbbr_ops);
	if (err)
		goto unregister_proc;
	err = tcp_register_congestion_control(&cbbr_sbd_ops);
	if (err)
		goto unregister_cbbr;
	return 0;

unregister_cbbr:
	tcp_unregister_congestion_control(&cbbr_ops);
unregister_proc:
	cbbr_proc_unregister();
exit_registry:
	cbbr_registry_exit();
	return err;
}

static void __exit cbbr_module_exit(void)
{
	tcp_unregister_congestion_control(&cbbr_sbd_ops);
	tcp_unregister_congestion_control(&cbbr_ops);
	cbbr_proc_unregister();
	cbbr_registry_exit();
}

module_init(cbbr_module_init);
module_exit(cbbr_module_exit);

MODULE_DESCRIPTION("Coupled BBR congestion control for Multipath TCP");
MODULE_LICENSE("GPL");
MODULE_ALIAS("tcp_cbbr");
MODULE_ALIAS("tcp_cbbr_sbd");
