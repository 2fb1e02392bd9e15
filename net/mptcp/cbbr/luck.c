// SPDX-License-Identifier: GPL-2.0
#include "luck.h"

/* Enough packets to know the loss rate, and few enough to follow it. */
#define CBBR_LOSS_MEMORY	1024U
/* Halving a count of whole packets would round rare losses away. */
#define CBBR_LOSS_PARTS		16U
/* The highest of a filter's worth of samples, in standard deviations. */
#define CBBR_PEAK_DEVIATIONS	(MPTCP_ONE * 3 / 2)
/*
 * A thinner flow also loses more at a full buffer. Down to this beta, that was
 * measured to cancel its luck.
 */
#define CBBR_BREAK_EVEN_BETA	(MPTCP_ONE * 5 / 8)
/* Leaves the probe something to gain. */
#define CBBR_MAX_DISCOUNT	(MPTCP_ONE / 6)

/* The square root of a fraction, bit by bit. */
static u32 cbbr_root(u32 fraction)
{
	u64 square = (u64)fraction << MPTCP_FRACTION_BITS;
	u32 root = 0, bit;

	for (bit = MPTCP_ONE; bit; bit >>= 1)
		if ((u64)(root | bit) * (root | bit) <= square)
			root |= bit;
	return root;
}

void cbbr_luck_count(struct cbbr_luck *luck, const struct cbbr_ack *ack)
{
	u32 lost = mptcp_min(ack->lost, CBBR_LOSS_MEMORY);

	luck->lost += lost * CBBR_LOSS_PARTS;
	luck->packets += lost + mptcp_min(ack->acked, CBBR_LOSS_MEMORY);
	while (luck->packets > CBBR_LOSS_MEMORY) {
		luck->packets /= 2;
		luck->lost /= 2;
	}
}

/* By what fraction the best of several rounds beats their mean. */
static u32 cbbr_peak(u32 loss, u32 beta, u32 whole_packets)
{
	u64 variance = mptcp_div((u64)loss * MPTCP_ONE, (u64)whole_packets * beta);
	u32 deviation = cbbr_root(mptcp_min(mptcp_saturate(variance), MPTCP_ONE));

	/* No round is luckier than one without a loss. */
	return mptcp_min(mptcp_scale(deviation, CBBR_PEAK_DEVIATIONS), loss);
}

void cbbr_luck_assess(struct cbbr_luck *luck, u32 beta, u32 whole_packets)
{
	u32 loss = mptcp_div((u64)luck->lost * MPTCP_ONE,
			     (u64)luck->packets * CBBR_LOSS_PARTS);
	u32 ours = cbbr_peak(loss, beta, whole_packets);
	u32 fair = cbbr_peak(loss, CBBR_BREAK_EVEN_BETA, whole_packets);

	luck->discount = mptcp_min(mptcp_excess(ours, fair), CBBR_MAX_DISCOUNT);
}
