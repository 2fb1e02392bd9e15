/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Each packet has a weight: the whole flow's rate over the subflow's when it was sent.
 * The path model counts it as that many.
 */
#ifndef _CBBR_WEIGHTS_H
#define _CBBR_WEIGHTS_H

#include "../bbr/ack.h"

#define CBBR_WEIGHT_ONE	CBBR_PACKET
/* The weight changes once a phase, and a sample reaches four phases back. */
#define CBBR_EPOCHS	6

/**
 * struct cbbr_weights - the last runs of packets of one weight, newest first
 * @first_sent:		the sent count at which each run began
 * @first_delivered:	the delivered count at which its ACKs began
 * @weight:		its weight, scaled by CBBR_WEIGHT_ONE
 * @unacked:		how many runs, from the newest, have had no ACK yet
 * @acked_carry:	the fraction of a packet left over from the last ACK
 * @lost_carry:		likewise for losses
 */
struct cbbr_weights {
	u32 first_sent[CBBR_EPOCHS];
	u32 first_delivered[CBBR_EPOCHS];
	u16 weight[CBBR_EPOCHS];
	u8 unacked;
	u8 acked_carry;
	u8 lost_carry;
};

static inline u32 cbbr_weights_newest(const struct cbbr_weights *weights)
{
	return weights->weight[0];
}

/* The subflow's part of a rate or a count of the whole flow. */
static inline u32 cbbr_weights_part(const struct cbbr_weights *weights, u32 whole)
{
	u32 weight = cbbr_weights_newest(weights);

	return mptcp_saturate(mptcp_div((u64)whole * CBBR_WEIGHT_ONE + weight / 2,
					weight));
}

void cbbr_weights_init(struct cbbr_weights *weights, u32 sent, u32 delivered);

/* From the @sent-th packet on, the subflow sends @rate for the whole's. */
void cbbr_weights_reweigh(struct cbbr_weights *weights, u32 sent, u32 whole_rate,
			  u32 rate);

/*
 * Turns the counts and the rate in @ack into those of the whole flow. @flight
 * gets them unrounded: a window that is rounded twice ratchets upwards.
 */
void cbbr_weights_enlarge(struct cbbr_weights *weights, struct cbbr_ack *ack,
			  struct cbbr_flight *flight);

#endif /* _CBBR_WEIGHTS_H */
