/* SPDX-License-Identifier: GPL-2.0 */
/* Linux 4.14 paces by holding a socket back while its timer runs. */
#ifndef _V094_PACING_STACK_H
#define _V094_PACING_STACK_H

#include <net/tcp.h>

/* How long pacing keeps @sk from sending. */
static inline u32 mptcp_pacing_wait_us(const struct sock *sk, u32 now_us)
{
	struct hrtimer *timer = &tcp_sk(sk)->pacing_timer;
	s64 wait_ns;

	if (!hrtimer_is_queued(timer))
		return 0;
	wait_ns = hrtimer_get_expires_ns(timer) - ktime_get_ns();
	return wait_ns > 0 ? div_u64(wait_ns, NSEC_PER_USEC) : 0;
}

#endif /* _V094_PACING_STACK_H */
