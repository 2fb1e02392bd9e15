/* SPDX-License-Identifier: GPL-2.0 */
/* cbbr on MPTCP v0.94: see cbbr/congestion.h. */
#ifndef _V094_CBBR_STACK_H
#define _V094_CBBR_STACK_H

#include <linux/proc_fs.h>
#include <linux/seq_file_net.h>
#include <net/mptcp.h>

#include "../cbbr/congestion.h"

/* The meta-socket is a TCP socket too, and gets init() from setsockopt(). */
static inline const struct sock *cbbr_stack_meta(const struct sock *sk)
{
	return mptcp(tcp_sk(sk)) && !is_meta_sk(sk) ? mptcp_meta_sk(sk) : NULL;
}

#ifdef CBBR_STACK_HAS_EXPLICIT_CA
/* v0.94.7 notes the application's choice only if it came after connect(). */
static inline void cbbr_stack_spread(struct sock *sk)
{
	const struct sock *meta = cbbr_stack_meta(sk);

	if (meta && inet_csk(meta)->icsk_ca_ops == inet_csk(sk)->icsk_ca_ops)
		tcp_sk(sk)->mpcb->tcp_ca_explicit_set = 1;
}
#else
void cbbr_stack_spread(struct sock *sk);
#endif

/*
 * Linux 4.14 paces whole IP packets, and with no margin. A subflow's MSS and header
 * length already allow for MPTCP's options. The pacing timer counts the headers of a
 * burst only once, so half of those options are too much for a burst of two.
 * tcp_mss_to_mtu() would look at the route, and get_info() holds no lock.
 */
static inline u64 cbbr_stack_pacing_rate(struct sock *sk, u64 bytes_per_second)
{
	const struct tcp_sock *tp = tcp_sk(sk);
	u32 mss = tp->mss_cache;
	u32 packet = mss + tp->tcp_header_len + inet_csk(sk)->icsk_ext_hdr_len +
		     READ_ONCE(inet_csk(sk)->icsk_af_ops)->net_header_len;

	if (mptcp(tp) && READ_ONCE(sk->sk_pacing_status) != SK_PACING_FQ)
		packet -= MPTCP_SUB_LEN_DSM_ALIGN / 2;
	return mptcp_saturate(mptcp_div(bytes_per_second * packet, mss));
}

static inline bool cbbr_stack_ack_delayed(const struct rate_sample *rs)
{
	return false;
}

static inline u32 cbbr_stack_burst(struct sock *sk)
{
	return tcp_tso_autosize(sk, tcp_sk(sk)->mss_cache, cbbr_min_burst(sk));
}

#define CBBR_STACK_PADS_CWND	false
#define CBBR_STACK_OPS				\
	.cong_control	= cbbr_cong_control,	\
	.cwnd_event	= cbbr_cwnd_event,	\
	.tso_segs_goal	= cbbr_stack_burst,

struct proc_dir_entry *cbbr_stack_proc_create(const char *name, struct net *net,
					      const struct seq_operations *ops);

#endif /* _V094_CBBR_STACK_H */
