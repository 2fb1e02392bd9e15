/* SPDX-License-Identifier: GPL-2.0 */
/* The two maxima over recent rounds that the path model keeps. */
#ifndef _CBBR_FILTER_H
#define _CBBR_FILTER_H

#include "ack.h"

/* A gain cycle and two rounds to spare, so that a probe is always in view. */
#define CBBR_BW_ROUNDS		10
#define CBBR_BW_CANDIDATES	3
/* A longer gap between ACKs is an outage, which no window should bridge. */
#define CBBR_AGGREGATION_MAX_US	(100 * MPTCP_MS)

/*
 * The highest delivery rate of the last CBBR_BW_ROUNDS rounds, followed by the
 * younger and lower ones that will succeed it.
 */
struct cbbr_bw_filter {
	u32 rate[CBBR_BW_CANDIDATES];
	u8 age[CBBR_BW_CANDIDATES];	/* in rounds */
};

void cbbr_bw_filter_next_round(struct cbbr_bw_filter *filter);
void cbbr_bw_filter_add(struct cbbr_bw_filter *filter, u32 rate);
void cbbr_bw_filter_cap(struct cbbr_bw_filter *filter, u32 rate);

/*
 * By how many packets ACKs have run ahead of the bandwidth. Wi-Fi and cellular
 * links deliver ACKs in clumps, and the window must bridge the gaps.
 */
struct cbbr_aggregation {
	u32 clump_start_us;
	u32 clump_acked : 24;
	u32 rounds : 8;		/* since surplus[0] was started */
	u16 surplus[2];		/* the peaks of this period and the last */
};

void cbbr_aggregation_next_round(struct cbbr_aggregation *aggregation);
void cbbr_aggregation_restart(struct cbbr_aggregation *aggregation, u32 now_us);
void cbbr_aggregation_add(struct cbbr_aggregation *aggregation,
			  const struct cbbr_ack *ack, u32 bw);
u32 cbbr_aggregation_packets(const struct cbbr_aggregation *aggregation,
			     u32 bw, u32 mss);

#endif /* _CBBR_FILTER_H */
