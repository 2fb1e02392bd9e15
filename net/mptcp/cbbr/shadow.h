/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The shadow flow: the whole TCP BBR flow that a subflow stands in for.
 *
 * A subflow that sends less than its share of a bottleneck measures less, and
 * the coupling then lowers its rate again. So the path model is not shown the
 * subflow. Each packet is given a weight, the whole flow's rate over the
 * subflow's when it was sent, and the model counts it as that many. The packets
 * that it only imagines meet the delay and the loss of the real ones beside
 * them, and it arrives at the bandwidth that a whole flow would.
 */
#ifndef _CBBR_SHADOW_H
#define _CBBR_SHADOW_H

#include "ack.h"

#define CBBR_WEIGHT_ONE	CBBR_PACKET
/* The weight changes once a phase, and a sample reaches four phases back. */
#define CBBR_EPOCHS	6

/**
 * struct cbbr_shadow - the last runs of packets of one weight, newest first
 * @first_sent:		the sent count at which each run began
 * @first_delivered:	the delivered count at which its ACKs began
 * @weight:		its weight, scaled by CBBR_WEIGHT_ONE
 * @unacked:		how many runs, from the newest, have had no ACK yet
 * @acked_carry:	the fraction of a packet left over from the last ACK
 * @lost_carry:		likewise for losses
 */
struct cbbr_shadow {
	u32 first_sent[CBBR_EPOCHS];
	u32 first_delivered[CBBR_EPOCHS];
	u16 weight[CBBR_EPOCHS];
	u8 unacked;
	u8 acked_carry;
	u8 lost_carry;
};

static inline u32 cbbr_shadow_weight(const struct cbbr_shadow *shadow)
{
	return shadow->weight[0];
}

/* The subflow's part of a rate or a count of the whole flow. */
static inline u32 cbbr_shadow_part(const struct cbbr_shadow *shadow, u32 whole)
{
	u32 weight = cbbr_shadow_weight(shadow);

	return mptcp_saturate(mptcp_div((u64)whole * CBBR_WEIGHT_ONE + weight / 2,
					weight));
}

void cbbr_shadow_init(struct cbbr_shadow *shadow, u32 sent, u32 delivered);

/* From the @sent-th packet on, the subflow sends @rate for the whole's. */
void cbbr_shadow_reweigh(struct cbbr_shadow *shadow, u32 sent, u32 whole_rate,
			 u32 rate);

/*
 * Turns the counts and the rate in @ack into those of the whole flow. @flight
 * gets them unrounded: a window that is rounded twice ratchets upwards.
 */
void cbbr_shadow_enlarge(struct cbbr_shadow *shadow, struct cbbr_ack *ack,
			 struct cbbr_flight *flight);

#endif /* _CBBR_SHADOW_H */
