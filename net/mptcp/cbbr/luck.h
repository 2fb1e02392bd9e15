/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The shadow flow's unfair luck.
 *
 * BBR takes the highest of its samples, and so gains from their noise. A
 * subflow measures with fewer packets than the whole flow would, so its samples
 * are noisier. One percent of bandwidth gained this way is worth ten or more in
 * the share that it settles at, and has to be taken off again.
 */
#ifndef _CBBR_LUCK_H
#define _CBBR_LUCK_H

#include "ack.h"

/**
 * struct cbbr_luck - what the noise depends on
 * @packets:	real packets lately delivered or lost
 * @lost:	those of them that were lost, in sixteenths
 * @discount:	the fraction to take off each sample
 */
struct cbbr_luck {
	u16 packets;
	u16 lost;
	u32 discount;
};

/* @ack counts real packets. */
void cbbr_luck_count(struct cbbr_luck *luck, const struct cbbr_ack *ack);

/* For a subflow that sends @beta of a whole flow's @whole_packets a round. */
void cbbr_luck_assess(struct cbbr_luck *luck, u32 beta, u32 whole_packets);

#endif /* _CBBR_LUCK_H */
