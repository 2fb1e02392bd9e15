/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What Coupled BBR knows about the subflows of a connection: all that a
 * scheduler may see of it. Units are those of <net/mptcp_arith.h>.
 */
#ifndef _NET_MPTCP_CBBR_H
#define _NET_MPTCP_CBBR_H

#include <net/mptcp_arith.h>

/* What the scheduler uses a subflow for. Only active ones divide the rate. */
enum mptcp_role {
	MPTCP_ROLE_ACTIVE,	/* carries new data */
	MPTCP_ROLE_REDUNDANT,	/* carries duplicates */
	MPTCP_ROLE_SILENT,	/* is late with its ACKs */
	MPTCP_ROLE_BACKUP,	/* waits for the others to fail */
};

/* Why the scheduler gave data to a subflow. All but the last are second copies. */
enum mptcp_cargo {
	MPTCP_CARGO_LATE,	/* it was late, or stranded, on another subflow */
	MPTCP_CARGO_PROBE,	/* to keep measuring a path that has no new data */
	MPTCP_CARGO_SPARE,	/* there was capacity to spare, and the user asked */
	MPTCP_CARGO_NEW,
};

/**
 * struct mptcp_cbbr_forecast - how a subflow is about to send
 * @rate:	its sending rate now
 * @change_seq:	the subflow sequence number at which @rate ends
 * @next_rate:	the rate for one minimum RTT after that
 * @mean_rate:	the rate from then on
 * @burst:	the least segments that it sends back to back, or 0
 * @pause_us:	when it will all but stop to probe the RTT; past while it does
 */
struct mptcp_cbbr_forecast {
	u32 rate;
	u32 change_seq;
	u32 next_rate;
	u32 mean_rate;
	u32 burst;
	u32 pause_us;
};

/**
 * struct mptcp_cbbr_estimate - one subflow's entry in the shared block
 * @forecast:	its sending rate, now and next
 * @bw:		what one TCP BBR flow would get on its path
 * @share:	its mean rate if no subflow were redundant
 * @min_rtt_us:	the RTT of its path without a queue
 * @srtt_us:	its smoothed RTT
 * @stamp_us:	tcp_clock_us() at the last of its ACKs that changed this entry
 * @in_startup:	@bw is still a lower bound
 * @role:	an enum mptcp_role
 * @coupled:	it divides one flow's rate with all its siblings: cbbr, not cbbr_sbd
 * @standing_by: though redundant, it may be given new data at any moment
 * @contended:	neighbours, not the link, set @bw
 * @copies:	its second copies of each enum mptcp_cargo, in half percents of all
 *		that the connection has lately sent
 * @slowed:	its link has slowed, and the scheduler gives it less than its share
 *
 * The scheduler writes @role, @standing_by, @copies and @slowed, under the
 * connection's lock. The subflow writes the rest, under its own.
 * Readers take no lock and use READ_ONCE(), so two
 * fields may stem from successive ACKs.
 */
struct mptcp_cbbr_estimate {
	struct mptcp_cbbr_forecast forecast;
	u32 bw;
	u32 share;
	u32 min_rtt_us;
	u32 srtt_us;
	u32 stamp_us;
	bool in_startup;
	u8 role;
	bool coupled;
	bool standing_by;
	bool contended;
	u8 copies[MPTCP_CARGO_NEW];
	bool slowed;
};

struct sock;

/* NULL unless @ssk is a coupled subflow. Valid under rcu_read_lock(). */
struct mptcp_cbbr_estimate *mptcp_cbbr_estimate(const struct sock *ssk);

#endif /* _NET_MPTCP_CBBR_H */
