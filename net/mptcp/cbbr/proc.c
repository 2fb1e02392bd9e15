// SPDX-License-Identifier: GPL-2.0
#include <linux/seq_file.h>
#include <net/ipv6.h>
#include <net/net_namespace.h>

#include "cbbr_stack.h"
#include "proc.h"

#define CBBR_PROC_NAME	"mptcp_cbbr"

static const char * const cbbr_mode_names[] = {
	[CBBR_STARTUP]		= "startup",
	[CBBR_DRAIN]		= "drain",
	[CBBR_PROBE_BW]		= "probe_bw",
	[CBBR_PROBE_RTT]	= "probe_rtt",
};

static const char * const cbbr_role_names[] = {
	[MPTCP_ROLE_ACTIVE]	= "active",
	[MPTCP_ROLE_REDUNDANT]	= "redundant",
	[MPTCP_ROLE_SILENT]	= "silent",
	[MPTCP_ROLE_BACKUP]	= "backup",
};

static void cbbr_show_addresses(struct seq_file *seq, const struct sock *sk)
{
	const struct inet_sock *inet = inet_sk(sk);

#if IS_ENABLED(CONFIG_IPV6)
	if (sk->sk_family == AF_INET6 && !ipv6_addr_v4mapped(&sk->sk_v6_daddr)) {
		seq_printf(seq, " [%pI6c]:%u [%pI6c]:%u",
			   &sk->sk_v6_rcv_saddr, ntohs(inet->inet_sport),
			   &sk->sk_v6_daddr, ntohs(inet->inet_dport));
		return;
	}
#endif
	seq_printf(seq, " %pI4:%u %pI4:%u",
		   &inet->inet_saddr, ntohs(inet->inet_sport),
		   &inet->inet_daddr, ntohs(inet->inet_dport));
}

static void cbbr_show_rate(struct seq_file *seq, u32 rate)
{
	seq_printf(seq, " %llu", (u64)rate * MPTCP_RATE_UNIT * BITS_PER_BYTE);
}

static void cbbr_show_fraction(struct seq_file *seq, s32 fraction)
{
	u32 thousandths = DIV_ROUND_CLOSEST((u32)abs(fraction) * 1000, MPTCP_ONE);

	seq_printf(seq, " %s%u.%03u", fraction < 0 ? "-" : "",
		   thousandths / 1000, thousandths % 1000);
}

/* The subflow's lock is not held: a line may mix figures of successive ACKs. */
static void cbbr_show_subflow(const struct cbbr_subflow *subflow, void *file)
{
	const struct mptcp_cbbr_estimate *estimate = &subflow->estimate;
	const struct cbbr_sock *ca = inet_csk_ca(subflow->sk);
	struct seq_file *seq = file;
	int cargo;

	if (!net_eq(sock_net(subflow->sk), seq_file_net(seq)))
		return;

	seq_printf(seq, "%u", subflow->connection->id);
	cbbr_show_addresses(seq, subflow->sk);
	seq_printf(seq, " %s", cbbr_mode_names[ca->model.mode]);
	cbbr_show_rate(seq, READ_ONCE(estimate->bw));
	cbbr_show_rate(seq, READ_ONCE(estimate->forecast.rate));
	seq_printf(seq, " %u %u", READ_ONCE(estimate->min_rtt_us),
		   READ_ONCE(estimate->srtt_us));
	cbbr_show_fraction(seq, READ_ONCE(subflow->coupled.beta));
	cbbr_show_fraction(seq, READ_ONCE(subflow->coupled.alpha));
	seq_printf(seq, " %u %s", READ_ONCE(subflow->group),
		   cbbr_role_names[READ_ONCE(estimate->role)]);
	cbbr_show_rate(seq, cbbr_ceiling_rate(&subflow->coupled.ceiling));
	for (cargo = 0; cargo < MPTCP_CARGO_NEW; cargo++)
		cbbr_show_fraction(seq, READ_ONCE(estimate->copies[cargo]) * MPTCP_ONE / 200);
	seq_putc(seq, '\n');
}

/* Position 0 is the header; position n is bucket n - 1 of the table. */
static void *cbbr_seq_start(struct seq_file *seq, loff_t *position)
{
	return *position <= CBBR_BUCKETS ? (void *)(long)(*position + 1) : NULL;
}

static void *cbbr_seq_next(struct seq_file *seq, void *item, loff_t *position)
{
	++*position;
	return cbbr_seq_start(seq, position);
}

static void cbbr_seq_stop(struct seq_file *seq, void *item)
{
}

static int cbbr_seq_show(struct seq_file *seq, void *item)
{
	if (item == SEQ_START_TOKEN)
		seq_puts(seq, "conn local remote mode bw_bps rate_bps min_rtt_us srtt_us beta alpha group role ceiling_bps late_copies probe_copies spare_copies\n");
	else
		cbbr_visit_bucket((long)item - 2, cbbr_show_subflow, seq);
	return 0;
}

static const struct seq_operations cbbr_seq_ops = {
	.start	= cbbr_seq_start,
	.next	= cbbr_seq_next,
	.stop	= cbbr_seq_stop,
	.show	= cbbr_seq_show,
};

static int __net_init cbbr_net_init(struct net *net)
{
	if (IS_ENABLED(CONFIG_PROC_FS) &&
	    !cbbr_stack_proc_create(CBBR_PROC_NAME, net, &cbbr_seq_ops))
		return -ENOMEM;
	return 0;
}

static void __net_exit cbbr_net_exit(struct net *net)
{
	remove_proc_entry(CBBR_PROC_NAME, net->proc_net);
}

static struct pernet_operations cbbr_net_ops = {
	.init = cbbr_net_init,
	.exit = cbbr_net_exit,
};

int cbbr_proc_register(void)
{
	return register_pernet_subsys(&cbbr_net_ops);
}

void cbbr_proc_unregister(void)
{
	unregister_pernet_subsys(&cbbr_net_ops);
}
