/* SPDX-License-Identifier: GPL-2.0 */
/* Mainline paces by giving each packet its earliest time of departure. */
#ifndef _MAINLINE_PACING_STACK_H
#define _MAINLINE_PACING_STACK_H

#include <net/mptcp_arith.h>
#include <net/tcp.h>

/*
 * How long pacing keeps @sk from sending. Needs no lock: of the time of departure it uses
 * the low 32 bits, which no machine tears. They tell for two seconds after a transmission.
 */
static inline u32 mptcp_pacing_wait_us(const struct sock *sk, u32 now_us)
{
	const struct tcp_sock *tp = tcp_sk(sk);

	if (tcp_jiffies32 - READ_ONCE(tp->lsndtime) >= 2 * HZ)
		return 0;
	return mptcp_ahead(now_us * (u32)NSEC_PER_USEC, READ_ONCE(tp->tcp_wstamp_ns)) /
	       (u32)NSEC_PER_USEC;
}

#endif /* _MAINLINE_PACING_STACK_H */
