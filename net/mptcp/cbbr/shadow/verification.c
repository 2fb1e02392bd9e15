// SPDX-License-Identifier: GPL-2.0
#include "verification.h"

/* Half of what a probe can gain. Less is within the error of a train or a sample. */
#define CBBR_MORE		(MPTCP_ONE + CBBR_PROBE_STEP / 2)
/* A cycle without growth, and time for the filter to forget what a bucket let through. */
#define CBBR_VERIFY_ROUNDS	(CBBR_PHASES + CBBR_BW_ROUNDS)
/* Each refutal doubles the wait, up to about half a minute. */
#define CBBR_FIRST_WAIT_US	(2 * MPTCP_SECOND)
#define CBBR_MOST_REFUTALS	4

static bool cbbr_exceeds(u32 rate, u32 other)
{
	return rate > mptcp_scale(other, CBBR_MORE);
}

u32 cbbr_verified_rate(const struct cbbr_verification *verification, u32 train_rate)
{
	return verification->idle && cbbr_exceeds(train_rate, verification->rate) ?
	       verification->rate : train_rate;
}

static void cbbr_verification_go_on(struct cbbr_verification *verification, u32 bw, u32 train_rate,
				    u32 now_us)
{
	if (cbbr_exceeds(bw, verification->rate)) {
		verification->rate = bw;
		verification->rounds = 0;
	}
	if (++verification->rounds < CBBR_VERIFY_ROUNDS)
		return;
	*verification = (struct cbbr_verification) {
		.rate = bw,
		.ended_us = now_us,
		.calm = CBBR_PHASES,
		.refutals = cbbr_exceeds(train_rate, bw) ?
			    mptcp_min(verification->refutals + 1, CBBR_MOST_REFUTALS) : 0,
		.idle = true,
		.done = true,
	};
}

static void cbbr_watch_queue(struct cbbr_verification *verification, bool queue)
{
	if (queue)
		verification->calm -= !!verification->calm;
	else
		verification->calm += verification->calm < CBBR_PHASES;
	verification->idle = verification->calm >= (verification->idle ? 1 : CBBR_PHASES);
	verification->done &= verification->idle;
}

void cbbr_verification_on_round(struct cbbr_verification *verification,
				const struct cbbr_model *model, const struct cbbr_ack *ack,
				u32 train_rate, bool partial)
{
	u32 wait_us = verification->refutals ? CBBR_FIRST_WAIT_US << verification->refutals : 0;
	u32 bw = cbbr_model_bw(model);

	verification->wanted = false;
	if (model->mode != CBBR_PROBE_BW)
		return;
	if (verification->running) {
		cbbr_verification_go_on(verification, bw, train_rate, ack->now_us);
		return;
	}
	if (!verification->idle || !partial)
		verification->rate = bw;
	cbbr_watch_queue(verification, cbbr_model_sees_queue(model, ack->srtt_us));
	verification->wanted = verification->idle && partial && !ack->app_limited &&
			       ack->now_us - verification->ended_us >= wait_us &&
			       (!verification->done || cbbr_exceeds(train_rate, verification->rate));
}
