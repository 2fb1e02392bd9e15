/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A subflow's retransmission timer during and after an outage. Its siblings keep
 * the connection alive for as long as that lasts, so the timer must stay short.
 */
#ifndef _CBBR_TIMEOUT_H
#define _CBBR_TIMEOUT_H

#include <net/tcp.h>

/* At each timeout, before TCP doubles the timer. */
void cbbr_limit_backoff(struct sock *sk);

/* At each ACK until a timeout's losses are repaired, once TCP has taken its @rtt_us in. */
void cbbr_forget_outage(struct sock *sk, u32 rtt_us);

#endif /* _CBBR_TIMEOUT_H */
