/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Which subflows share a bottleneck, from their RTTs alone.
 *
 * Subflows behind one queue see the same queueing delay, and BBR's probes, our
 * own or a neighbour's, keep that delay moving. So each subflow logs its RTT in
 * bins of 33 ms, and each bin in which either RTT of a pair moves is a vote:
 * for sharing if the other moved alike, against it if not.
 */
#ifndef _CBBR_SBD_H
#define _CBBR_SBD_H

#include "../bbr/ack.h"

#define CBBR_LOG_BINS	32
/* The queue may be at the sender, half way, or at the receiver. */
#define CBBR_PLACES	3
/* With further siblings a subflow is taken to share. */
#define CBBR_MAX_PAIRS	7

/**
 * struct cbbr_delay_log - a subflow's recent RTTs, by the time of sending
 * @rtt:	the mean of each closed bin in units of 16 us, or 0 for none
 * @open_bin:	the number of the bin that is being filled
 * @noise:	a change of RTT up to this, in the same units, means nothing
 * @min_rtt_us:	the RTT without a queue
 * @contended:	the subflow gets less than its link's rate
 * @crowded:	and the buffer is full, so @min_rtt_us may include its queue
 */
struct cbbr_delay_log {
	u16 rtt[CBBR_LOG_BINS];
	u16 open_bin;
	u16 noise;
	u32 min_rtt_us;
	bool contended;
	bool crowded;
};

/**
 * struct cbbr_pair - the evidence about one sibling
 * @sibling:	its serial number, or 0 if this entry is free
 * @next_bin:	the first of our bins that has not voted
 * @votes:	the balance in favour of sharing, for each place of the queue
 * @separate:	the verdict
 */
struct cbbr_pair {
	u16 sibling;
	u16 next_bin;
	s8 votes[CBBR_PLACES];
	bool separate;
};

/**
 * struct cbbr_sbd - under the subflow's lock; siblings copy @log without it
 * @log:	its RTTs
 * @rtt_sum:	of the open bin
 * @samples:	likewise
 * @pairs:	one for each older sibling, so that every pair is judged once
 */
struct cbbr_sbd {
	struct cbbr_delay_log log;
	u32 rtt_sum;
	u32 samples;
	struct cbbr_pair pairs[CBBR_MAX_PAIRS];
};

/* Logs the RTT of @ack. Returns whether that closed a bin. */
bool cbbr_sbd_log(struct cbbr_sbd *sbd, const struct cbbr_ack *ack,
		  u32 link_rate, u32 min_rtt_us);

/* A pair starts out as sharing. */
struct cbbr_pair cbbr_pair_start(u16 sibling, const struct cbbr_delay_log *ours);

/* Counts the bins that both logs have closed since the last call. */
void cbbr_pair_vote(struct cbbr_pair *pair, const struct cbbr_delay_log *ours,
		    const struct cbbr_delay_log *theirs);

#endif /* _CBBR_SBD_H */
