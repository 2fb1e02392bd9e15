// SPDX-License-Identifier: GPL-2.0
#include "bias.h"

/* Enough packets to know the loss rate, and few enough to follow it. */
#define CBBR_LOSS_MEMORY	1024U
/* Halving a count of whole packets would round rare losses away. */
#define CBBR_LOSS_PARTS		16U
/*
 * Both are fitted: what the maximum filter gains, in standard deviations, and
 * the part of a very thin flow's losses that a whole one would not have had.
 */
#define CBBR_PEAK_DEVIATIONS	(MPTCP_ONE * 5 / 2)
#define CBBR_THIN_LOSSES	(MPTCP_ONE * 9 / 20)
/* Leaves the probe something to gain. */
#define CBBR_MAX_DISCOUNT	(MPTCP_ONE / 6)
/* Further losses hit thin and whole flows alike. */
#define CBBR_SWAMPED		(MPTCP_ONE / 11)

/* The integer square root, bit by bit. */
static u32 cbbr_root(u32 square)
{
	u32 root = 0, bit;

	for (bit = 0x8000; bit && square; bit >>= 1)
		if ((root | bit) * (root | bit) <= square)
			root |= bit;
	return root;
}

void cbbr_bias_count(struct cbbr_bias *bias, const struct cbbr_ack *ack)
{
	u32 lost = mptcp_min(ack->lost, CBBR_LOSS_MEMORY);

	bias->lost += lost * CBBR_LOSS_PARTS;
	bias->packets += lost + mptcp_min(ack->acked + ack->skipped, CBBR_LOSS_MEMORY);
	while (bias->packets > CBBR_LOSS_MEMORY) {
		bias->packets /= 2;
		bias->lost /= 2;
	}
}

u32 cbbr_bias_loss(const struct cbbr_bias *bias)
{
	return mptcp_div((u64)bias->lost * MPTCP_ONE,
			 (u64)bias->packets * CBBR_LOSS_PARTS);
}

/* By what fraction the best of several rounds beats their mean. */
static u32 cbbr_peak(u32 loss, u32 beta, u32 whole_packets)
{
	u64 variance = mptcp_div((u64)loss << (2 * MPTCP_FRACTION_BITS),
				 (u64)whole_packets * beta);

	return mptcp_scale(cbbr_root(mptcp_saturate(variance)), CBBR_PEAK_DEVIATIONS);
}

void cbbr_bias_assess(struct cbbr_bias *bias, u32 beta, u32 whole_packets)
{
	u32 loss = mptcp_min(cbbr_bias_loss(bias), MPTCP_ONE);
	u32 good = mptcp_excess(cbbr_peak(loss, beta, whole_packets),
				cbbr_peak(loss, MPTCP_ONE, whole_packets));
	u32 bad = mptcp_scale(mptcp_scale(mptcp_min(loss, CBBR_SWAMPED), CBBR_THIN_LOSSES),
			      MPTCP_ONE - beta);

	if (good >= bad)
		bias->discount = mptcp_min(good - bad, CBBR_MAX_DISCOUNT);
	else
		bias->discount = -(s32)(bad - good);
}
