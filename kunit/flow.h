/* SPDX-License-Identifier: GPL-2.0 */
/* Scripted ACKs from a path of 10 Mbit/s and 100 ms, for cbbr's suites. */
#ifndef _CBBR_KUNIT_FLOW_H
#define _CBBR_KUNIT_FLOW_H

#include "cbbr/bbr/model.h"
#include "expect.h"

#define BW	(10 * MBIT)
#define RTT_US	(100 * MPTCP_MS)
#define BDP	100U

/**
 * struct flow - a model and its input
 * @model:	under test
 * @ack:	the last ACK; what a test changes here holds for the next ones
 */
struct flow {
	struct cbbr_model model;
	struct cbbr_ack ack;
};

/* These two write the next ACK: one within the round, or one that ends it. */
void flow_script_ack(struct flow *flow, u32 elapsed_us);
void flow_script_round(struct flow *flow);

/* These also show it to the model. */
void flow_ack(struct flow *flow, u32 elapsed_us);
void flow_rounds(struct flow *flow, unsigned int rounds);

void flow_start(struct flow *flow);
/* Starts, and goes on to the beginning of @phase of PROBE_BW. */
void flow_start_in_phase(struct flow *flow, unsigned int phase);
/* Lets the RTT grow stale. */
void flow_enter_probe_rtt(struct flow *flow);

/* A queue that fills to 50 ms and empties again, twice a second. */
static inline u32 swinging_queue_us(u32 ms)
{
	return abs((int)(ms % 500) - 250) * 200;
}

#endif /* _CBBR_KUNIT_FLOW_H */
