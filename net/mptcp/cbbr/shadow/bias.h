/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The sampling bias of a subflow's bandwidth, in both directions.
 *
 * BBR takes the highest of its samples, and so gains from their noise. A subflow
 * measures with fewer packets than the whole flow would, so its samples are
 * noisier. It also loses more at a full buffer: a paced flow finds the room that
 * has drained since its own last burst, and a thin one has drained less. One
 * percent of bias is worth ten or more in the share that the shadow settles at,
 * so both have to be undone.
 */
#ifndef _CBBR_BIAS_H
#define _CBBR_BIAS_H

#include "../bbr/ack.h"

/**
 * struct cbbr_bias - what the bias depends on
 * @packets:	real packets lately delivered or lost
 * @lost:	those of them that were lost, in sixteenths
 * @discount:	the fraction to take off each sample; to add, if it is negative
 */
struct cbbr_bias {
	u16 packets;
	u16 lost;
	s16 discount;
};

/* @ack counts real packets. */
void cbbr_bias_count(struct cbbr_bias *bias, const struct cbbr_ack *ack);

/* The fraction of its recent packets that it lost. */
u32 cbbr_bias_loss(const struct cbbr_bias *bias);

/* For a subflow that sends @beta of a whole flow's @whole_packets a round. */
void cbbr_bias_assess(struct cbbr_bias *bias, u32 beta, u32 whole_packets);

static inline u32 cbbr_bias_correct(const struct cbbr_bias *bias, u32 sample)
{
	return mptcp_scale(sample, MPTCP_ONE - bias->discount);
}

#endif /* _CBBR_BIAS_H */
