/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Verification of the shadow flow's bandwidth by real delivery.
 *
 * A packet train is short. A policer or a shaper's bucket lets it through at the line's
 * rate, and without neighbours nothing else holds the shadow flow back. So when its
 * bandwidth has outgrown what it has really delivered, the subflow sends the whole flow's
 * rate until that stops growing, and its siblings send as much less. The mean rate that
 * this delivers takes the place of the trains', until neighbours or a fade bring a queue.
 */
#ifndef _CBBR_VERIFICATION_H
#define _CBBR_VERIFICATION_H

#include "../bbr/model.h"

/* Half of what a probe can gain. Less is within the error of a train or a sample. */
#define CBBR_CLEARLY_MORE	(MPTCP_ONE + CBBR_PROBE_STEP / 2)

/**
 * struct cbbr_verification - start from all zeroes
 * @rate:		the higher of the last two means as a whole flow
 * @last_mean:		the newer of those
 * @plateau:		the bandwidth when it last grew, while the subflow is a whole flow
 * @span_us:		when the averaging began
 * @span_delivered:	the delivered count then
 * @switched_us:	when @running last changed
 * @wait_us:		from then until the next may start
 * @rounds:		since @plateau was set
 * @trust:		@rate holds until queues have used this up
 * @calm:		the last round met no queue
 * @refuted:		the last one fell short of the trains' rate
 * @wanted:		one is due
 * @running:		the subflow sends the whole flow's rate; siblings read it without the lock
 */
struct cbbr_verification {
	u32 rate;
	u32 last_mean;
	u32 plateau;
	u32 span_us;
	u32 span_delivered;
	u32 switched_us;
	u32 wait_us;
	u8 rounds;
	u8 trust;
	bool calm : 1;
	bool refuted : 1;
	bool wanted : 1;
	bool running;
};

/* Call once a round. @partial: some of the flow's packets are imagined. */
void cbbr_verification_on_round(struct cbbr_verification *verification, struct cbbr_model *model,
				const struct cbbr_ack *ack, u32 train_rate, bool partial);

/* When one is wanted, and no sibling's is running. */
void cbbr_verification_start(struct cbbr_verification *verification, u32 now_us);
/* Breaks one off, if it is running. */
void cbbr_verification_stop(struct cbbr_verification *verification, u32 now_us);

/* A mean over an outage would say nothing about the link. */
static inline void cbbr_verification_on_timeout(struct cbbr_verification *verification)
{
	verification->rounds = 0;
}

/* Whether to believe the verified rate rather than @train_rate. */
static inline bool cbbr_trains_mislead(const struct cbbr_verification *verification, u32 train_rate)
{
	return verification->trust &&
	       train_rate > mptcp_scale(verification->rate, CBBR_CLEARLY_MORE);
}

#endif /* _CBBR_VERIFICATION_H */
