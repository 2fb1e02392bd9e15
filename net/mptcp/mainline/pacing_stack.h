/* SPDX-License-Identifier: GPL-2.0 */
/* Mainline paces by giving each packet its earliest time of departure. */
#ifndef _MAINLINE_PACING_STACK_H
#define _MAINLINE_PACING_STACK_H

#include <net/tcp.h>

/* How long pacing keeps @sk from sending. Needs no lock. */
static inline u32 mptcp_pacing_wait_us(const struct sock *sk)
{
	s64 wait_ns = READ_ONCE(tcp_sk(sk)->tcp_wstamp_ns) - tcp_clock_ns();

	return wait_ns > 0 ? div_u64(wait_ns, NSEC_PER_USEC) : 0;
}

#endif /* _MAINLINE_PACING_STACK_H */
