/* SPDX-License-Identifier: GPL-2.0 */
/* The congestion window that follows from the path model, and loss recovery. */
#ifndef _CBBR_WINDOW_H
#define _CBBR_WINDOW_H

#include "model.h"

/* Six gigabytes, and leaves room to count in fractions of packets. */
#define CBBR_MAX_WINDOW		0x400000U

static inline u32 cbbr_in_fractions(u32 packets)
{
	return mptcp_min(packets, CBBR_MAX_WINDOW) * CBBR_PACKET;
}

u32 cbbr_window_gain(const struct cbbr_model *model);

/* Packets in flight that it takes to keep @gain times the BDP on the path. */
u32 cbbr_window_for(const struct cbbr_model *model, u32 gain, u32 mss);

/* Call before loss recovery or PROBE_RTT cuts @cwnd. */
void cbbr_window_remember(struct cbbr_model *model, u32 cwnd);

/* The window after PROBE_RTT has ended; @cwnd at any other time. */
u32 cbbr_window_restore(struct cbbr_model *model, u32 cwnd);

/* The window after @ack, which the model has seen. */
u32 cbbr_window_on_ack(struct cbbr_model *model, const struct cbbr_ack *ack);

/* The same in fractions of packets, from the counts in @flight. */
u32 cbbr_window_on_flight(struct cbbr_model *model, const struct cbbr_ack *ack,
			  const struct cbbr_flight *flight);

#endif /* _CBBR_WINDOW_H */
