/* SPDX-License-Identifier: GPL-2.0 */
/*
 * cbbr on mainline: see cbbr/congestion.h. It uses only what a distribution's
 * headers package has, so it needs no patched kernel.
 */
#ifndef _MAINLINE_CBBR_STACK_H
#define _MAINLINE_CBBR_STACK_H

#include <linux/proc_fs.h>
#include <linux/seq_file_net.h>
#include <linux/version.h>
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

#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 10, 0)
static inline void cbbr_stack_cong_control(struct sock *sk, u32 ack, int flag,
					   const struct rate_sample *rs)
{
	cbbr_cong_control(sk, rs);
}
#else
#define cbbr_stack_cong_control cbbr_cong_control
#endif

#define CBBR_STACK_PADS_CWND	true
#define CBBR_STACK_OPS					\
	.cong_control	= cbbr_stack_cong_control,	\
	.min_tso_segs	= cbbr_min_burst,

static inline struct proc_dir_entry *
cbbr_stack_proc_create(const char *name, struct net *net,
		       const struct seq_operations *ops)
{
	return proc_create_net(name, 0444, net->proc_net, ops,
			       sizeof(struct seq_net_private));
}

#endif /* _MAINLINE_CBBR_STACK_H */
