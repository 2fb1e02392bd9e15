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

static void cbbr_show_endpoint(struct seq_file *seq, const struct in6_addr *address, __be16 port)
{
	if (ipv6_addr_v4mapped(address))
		seq_printf(seq, " %pI4:%u", &address->s6_addr32[3], ntohs(port));
	else
		seq_printf(seq, " [%pI6c]:%u", address, ntohs(port));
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
static void cbbr_show_subflow(struct seq_file *seq, const struct cbbr_subflow *subflow)
{
	const struct mptcp_cbbr_estimate *estimate = &subflow->estimate;
	const struct cbbr_endpoints *endpoints = &subflow->endpoints;
	int cargo;

	seq_printf(seq, "%d", subflow->connection->id);
	cbbr_show_endpoint(seq, &endpoints->local, endpoints->local_port);
	cbbr_show_endpoint(seq, &endpoints->remote, endpoints->remote_port);
	seq_printf(seq, " %s", cbbr_mode_names[READ_ONCE(subflow->mode)]);
	cbbr_show_rate(seq, READ_ONCE(estimate->bw));
	cbbr_show_rate(seq, READ_ONCE(estimate->forecast.rate));
	seq_printf(seq, " %u %u", READ_ONCE(estimate->min_rtt_us),
		   READ_ONCE(estimate->srtt_us));
	cbbr_show_fraction(seq, READ_ONCE(subflow->shadow.beta));
	cbbr_show_fraction(seq, READ_ONCE(subflow->alpha));
	seq_printf(seq, " %u %s", READ_ONCE(subflow->group),
		   cbbr_role_names[READ_ONCE(estimate->role)]);
	cbbr_show_rate(seq, READ_ONCE(subflow->shadow.bottleneck.rate));
	for (cargo = 0; cargo < MPTCP_CARGO_NEW; cargo++)
		cbbr_show_fraction(seq, READ_ONCE(estimate->copies[cargo]) * MPTCP_ONE / 200);
	seq_putc(seq, '\n');
}

/* Position 0 is the header; any other is the id of a connection. */
static void *cbbr_seq_find(struct seq_file *seq, loff_t *position)
{
	const struct cbbr_connection *connection;

	for (; *position < INT_MAX; ++*position) {
		connection = cbbr_connection_from(*position);
		if (!connection)
			break;
		*position = connection->id;
		if (net_eq(connection->net, seq_file_net(seq)))
			return (void *)connection;
	}
	return NULL;
}

static void *cbbr_seq_start(struct seq_file *seq, loff_t *position)
	__acquires(RCU)
{
	rcu_read_lock();
	return *position ? cbbr_seq_find(seq, position) : SEQ_START_TOKEN;
}

static void *cbbr_seq_next(struct seq_file *seq, void *item, loff_t *position)
{
	++*position;
	return cbbr_seq_find(seq, position);
}

static void cbbr_seq_stop(struct seq_file *seq, void *item)
	__releases(RCU)
{
	rcu_read_unlock();
}

static int cbbr_seq_show(struct seq_file *seq, void *item)
{
	const struct cbbr_connection *connection = item;
	const struct cbbr_subflow *subflow;

	if (item == SEQ_START_TOKEN) {
		seq_puts(seq, "conn local remote mode bw_bps rate_bps min_rtt_us srtt_us beta alpha group role ceiling_bps late_copies probe_copies spare_copies\n");
		return 0;
	}
	cbbr_for_each_subflow(subflow, connection)
		cbbr_show_subflow(seq, subflow);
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
