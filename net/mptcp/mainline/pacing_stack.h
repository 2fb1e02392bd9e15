/* SPDX-License-Identifier: GPL-2.0 */
/* Mainline paces by giving each packet its earliest time of departure. */
#ifndef _MAINLINE_PACING_STACK_H
#define _MAINLINE_PACING_STACK_H

#include <net/mptcp_arith.h>
#include <net/tcp.h>

/* How long pacing keeps @sk from sending. Needs no lock. */
static inline u32 mptcp_pacing_wait_us(const struct sock *sk, u32 now_us)
{
	const struct tcp_sock *tp = tcp_sk(sk);
	s64 wait_ns = READ_ONCE(tp->tcp_wstamp_ns) - READ_ONCE(tp->tcp_clock_cache);

	/* Both stand still on an idle socket, however long @now_us runs on. */
	if (wait_ns <= 0)
		return 0;
	return mptcp_excess(div_u64(wait_ns, NSEC_PER_USEC),
			    abs((s32)(now_us - (u32)READ_ONCE(tp->tcp_mstamp))));
}

#endif /* _MAINLINE_PACING_STACK_H */
