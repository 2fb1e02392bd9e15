/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The congestion control's side of TCP. Each kernel's folder supplies a
 * cbbr_stack.h with these, and the operations whose signatures differ:
 *
 * cbbr_stack_meta(sk)		the MPTCP socket that @sk is a subflow of, or NULL
 * cbbr_stack_spread(sk)	makes later subflows use @sk's algorithm too
 * cbbr_stack_pacing_rate(sk, bytes_per_second)
 *				the sk_pacing_rate that the kernel's BBR would
 *				set to send that much payload
 * cbbr_stack_ack_delayed(rs)	whether the receiver held the ACK back
 * CBBR_STACK_PADS_CWND		whether the kernel's BBR allows for aggregation
 * CBBR_STACK_OPS		initialisers for struct tcp_congestion_ops
 *
 * Following the kernel's own BBR in these details keeps cbbr level with it.
 */
#ifndef _CBBR_CONGESTION_H
#define _CBBR_CONGESTION_H

#include <net/tcp.h>

#include "connection.h"

/**
 * struct cbbr_sock - the socket's private room, under its lock
 * @owner:	a mark of the socket's address, once the rest is set up
 * @burst:	a subflow's least burst, in segments
 * @joined:	false for plain TCP, and while there is no memory: then the
 *		socket runs uncoupled BBR
 * @skipped:	packets delivered since the last ACK that was looked at
 * @steady_until_us: an ACK may be skipped before then
 * @steady_rate: unless its sample is higher than this, in packets per 2^24 us
 * @model:	its path
 *
 * TCP can hand over a room that another algorithm or another socket has filled,
 * without calling init(). So it holds no pointer.
 */
struct cbbr_sock {
	u32 owner;
	u16 burst;
	bool joined;
	u8 skipped;
	u32 steady_until_us;
	u32 steady_rate;
	struct cbbr_model model;
};

void cbbr_cong_control(struct sock *sk, const struct rate_sample *rs);

/* TCP is about to send, with nothing in flight. */
void cbbr_tx_start(struct sock *sk);

static inline void cbbr_cwnd_event(struct sock *sk, enum tcp_ca_event event)
{
	if (event == CA_EVENT_TX_START)
		cbbr_tx_start(sk);
}

/* The least number of segments that TCP should send back to back. */
u32 cbbr_min_burst(struct sock *sk);

#endif /* _CBBR_CONGESTION_H */
