/* SPDX-License-Identifier: GPL-2.0 */
/* The congestion window that follows from the path model, and loss recovery. */
#ifndef _CBBR_WINDOW_H
#define _CBBR_WINDOW_H

#include "model.h"

static inline u32 cbbr_in_fractions(u32 packets)
{
	return mptcp_min(packets, CBBR_MAX_WINDOW) * CBBR_PACKET;
}

u32 cbbr_window_gain(const struct cbbr_model *model);

/* The window after PROBE_RTT has ended; @cwnd at any other time. */
u32 cbbr_window_restore(struct cbbr_model *model, u32 cwnd);

/* The window after @ack, which the model has seen. */
u32 cbbr_window_on_ack(struct cbbr_model *model, const struct cbbr_ack *ack);

/* The same in fractions of packets, from the counts in @flight. */
u32 cbbr_window_on_flight(struct cbbr_model *model, const struct cbbr_ack *ack,
			  const struct cbbr_flight *flight);

/* All that a plain flow does with an ACK. */
static inline struct cbbr_control cbbr_bbr_on_ack(struct cbbr_model *model,
						  const struct cbbr_ack *ack)
{
	cbbr_model_on_ack(model, ack);
	return (struct cbbr_control) {
		.rate = cbbr_model_rate(model),
		.cwnd = cbbr_window_on_ack(model, ack),
		.steady_us = 0,
	};
}

#endif /* _CBBR_WINDOW_H */
