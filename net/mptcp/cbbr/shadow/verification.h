/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Verification of an idle link's rate by real delivery.
 *
 * A packet train is short. A policer or a shaper's bucket lets it through at the line's
 * rate, and without neighbours nothing else holds the shadow flow back. So on a path
 * without a queue, imagined packets may keep the bandwidth but not raise it. Where the
 * trains promise more, the subflow sends the whole flow's rate until that has stopped
 * growing, and its siblings send as much less.
 */
#ifndef _CBBR_VERIFICATION_H
#define _CBBR_VERIFICATION_H

#include "../bbr/model.h"

/**
 * struct cbbr_verification - start from all zeroes
 * @rate:	the higher of the last two results, or the bandwidth when the path turned @idle
 * @last_mean:	the newer of those results
 * @plateau:	the bandwidth when it last grew, while one runs
 * @stamp_us:	when its averaging began; between two, when the last one ended
 * @delivered:	the delivered count when its averaging began
 * @rounds:	since @plateau was set
 * @calm:	rounds without a queue, less those with one
 * @refutals:	verifications in a row that fell short of the trains' rate
 * @idle:	the path has had no queue for a cycle, nor one for as long since
 * @done:	one has ended since STARTUP, or since a queue came with a bandwidth above @rate
 * @wanted:	one is due
 * @running:	the subflow sends the whole flow's rate; siblings read it without the lock
 */
struct cbbr_verification {
	u32 rate;
	u32 last_mean;
	u32 plateau;
	u32 stamp_us;
	u32 delivered;
	u8 rounds;
	u8 calm : 4;
	u8 refutals : 3;
	bool idle : 1;
	bool done : 1;
	bool wanted : 1;
	bool running;
};

/* Call once a round. @partial: some of the flow's packets are imagined. */
void cbbr_verification_on_round(struct cbbr_verification *verification, struct cbbr_model *model,
				const struct cbbr_ack *ack, u32 train_rate, bool partial);

/* A mean over an outage would say nothing about the link. */
static inline void cbbr_verification_restart(struct cbbr_verification *verification)
{
	verification->rounds = 0;
}

/* What to believe of the link's rate, if the trains have found @train_rate. */
u32 cbbr_verified_rate(const struct cbbr_verification *verification, u32 train_rate);

#endif /* _CBBR_VERIFICATION_H */
