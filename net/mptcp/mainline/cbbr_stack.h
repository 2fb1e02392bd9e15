/* SPDX-License-Identifier: GPL-2.0 */
/*
 * cbbr on mainline: see cbbr/congestion.h. It uses only what a distribution's
 * headers package has, so it needs no patched kernel.
 */
#ifndef _MAINLINE_CBBR_STACK_H
#define _MAINLINE_CBBR_STACK_H

#include <linux/proc_fs.h>
#include <linux/seq_file_net.h>
#include <net/mptcp.h>

#include "../cbbr/congestion.h"

/* Pacing this much under the bandwidth lets a standing queue drain. */
#define CBBR_PACING_PERCENT	99

/* An attached subflow shares the struct socket of its MPTCP socket. */
static inline const struct sock *cbbr_stack_meta(const struct sock *sk)
{
	const struct socket *socket = READ_ONCE(sk->sk_socket);
	const struct sock *meta;

	if (!sk_is_mptcp(sk) || !socket)
		return NULL;
	meta = READ_ONCE(socket->sk);
	return meta != sk ? meta : NULL;
}

/* The stack passes TCP_CONGESTION on to every subflow by itself. */
static inline void cbbr_stack_spread(struct sock *sk)
{
}

static inline u64 cbbr_stack_pacing_rate(struct sock *sk, u64 bytes_per_second)
{
	return div_u64(bytes_per_second * CBBR_PACING_PERCENT, 100);
}

static inline bool cbbr_stack_ack_delayed(const struct rate_sample *rs)
{
	return rs->is_ack_delayed;
}

#ifdef CBBR_STACK_HAS_CONTROL_FLAGS
static inline void cbbr_stack_cong_control(struct sock *sk, u32 ack, int flag,
					   const struct rate_sample *rs)
{
	cbbr_cong_control(sk, rs);
}
#else
#define cbbr_stack_cong_control cbbr_cong_control
#endif

#ifdef CBBR_STACK_HAS_TSO_SEGS
/* With BBRv3's patches the algorithm sizes the whole burst, of about a millisecond. */
static inline u32 cbbr_stack_burst(struct sock *sk, unsigned int mss)
{
	unsigned long bytes = READ_ONCE(sk->sk_pacing_rate) >> READ_ONCE(sk->sk_pacing_shift);

	return mptcp_max(min_t(unsigned long, bytes, sk->sk_gso_max_size) / mss,
			 cbbr_min_burst(sk));
}

#define CBBR_STACK_BURST_OP	.tso_segs = cbbr_stack_burst
#else
#define CBBR_STACK_BURST_OP	.min_tso_segs = cbbr_min_burst
#endif

#ifdef CBBR_STACK_HAS_TX_START
#define CBBR_STACK_RESTART_OP	.cwnd_event_tx_start = cbbr_tx_start
#else
#define CBBR_STACK_RESTART_OP	.cwnd_event = cbbr_cwnd_event
#endif

#define CBBR_STACK_PADS_CWND	true
#define CBBR_STACK_OPS					\
	.cong_control	= cbbr_stack_cong_control,	\
	CBBR_STACK_BURST_OP,				\
	CBBR_STACK_RESTART_OP,

static inline struct proc_dir_entry *
cbbr_stack_proc_create(const char *name, struct net *net,
		       const struct seq_operations *ops)
{
	return proc_create_net(name, 0444, net->proc_net, ops,
			       sizeof(struct seq_net_private));
}

#endif /* _MAINLINE_CBBR_STACK_H */
