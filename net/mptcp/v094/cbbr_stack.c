// SPDX-License-Identifier: GPL-2.0
/* cbbr on MPTCP v0.94: what that kernel lacks, or does not export. */
#include <linux/module.h>

#include "cbbr_stack.h"

#ifndef CBBR_STACK_HAS_EXPLICIT_CA
/* As TCP_CONGESTION does. The caller's socket holds a reference on @ops. */
static void cbbr_take_over(struct sock *sk, const struct tcp_congestion_ops *ops)
{
	struct inet_connection_sock *icsk = inet_csk(sk);
	const struct tcp_congestion_ops *old = icsk->icsk_ca_ops;

	if (old == ops || icsk->icsk_ca_dst_locked)
		return;

	__module_get(ops->owner);
	if (old->release)
		old->release(sk);
	icsk->icsk_ca_ops = ops;
	icsk->icsk_ca_setsockopt = 1;
	module_put(old->owner);
	memset(icsk->icsk_ca_priv, 0, sizeof(icsk->icsk_ca_priv));

	if (sk->sk_state == TCP_CLOSE)
		return;
	tcp_sk(sk)->prior_ssthresh = 0;
	ops->init(sk);
	INET_ECN_dontxmit(sk);
}

/*
 * Before v0.94.7 a new subflow always takes the meta-socket's algorithm, but
 * TCP_CONGESTION on a connected socket leaves the present subflows as they are.
 * The meta-socket's lock covers them.
 */
void cbbr_stack_spread(struct sock *sk)
{
	struct sock *subflow;

	if (!is_meta_sk(sk))
		return;
	mptcp_for_each_sk(tcp_sk(sk)->mpcb, subflow)
		cbbr_take_over(subflow, inet_csk(sk)->icsk_ca_ops);
}
#endif

/* Linux 4.14 has no helper for a per-namespace seq_file. */
static int cbbr_proc_open(struct inode *inode, struct file *file)
{
	return seq_open_net(inode, file, PDE_DATA(inode),
			    sizeof(struct seq_net_private));
}

static const struct file_operations cbbr_proc_fops = {
	.owner		= THIS_MODULE,
	.open		= cbbr_proc_open,
	.read		= seq_read,
	.llseek		= seq_lseek,
	.release	= seq_release_net,
};

struct proc_dir_entry *cbbr_stack_proc_create(const char *name, struct net *net,
					      const struct seq_operations *ops)
{
	return proc_create_data(name, 0444, net->proc_net, &cbbr_proc_fops,
				(void *)ops);
}
