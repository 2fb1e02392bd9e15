// SPDX-License-Identifier: GPL-2.0
#include "verification.h"

/* Half of what a probe can gain. Less is within the error of a train or a sample. */
#define CBBR_MORE		(MPTCP_ONE + CBBR_PROBE_STEP / 2)
/* After the last growth: half a cycle to spend what is left in a bucket, then two to average. */
#define CBBR_SETTLING_ROUNDS	(CBBR_PHASES / 2)
#define CBBR_VERIFY_ROUNDS	(CBBR_SETTLING_ROUNDS + 2 * CBBR_PHASES)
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

/* By the mean, as the model's peak holds what a bucket let through. Losses can spoil one. */
static void cbbr_verification_end(struct cbbr_verification *verification,
				  const struct cbbr_ack *ack, u32 train_rate)
{
	u32 mean = mptcp_rate_of((u64)(ack->delivered - verification->delivered) * ack->mss,
				 ack->now_us - verification->stamp_us);
	u32 rate = mptcp_max(mean, verification->last_mean);

	*verification = (struct cbbr_verification) {
		.rate = rate,
		.last_mean = mean,
		.stamp_us = ack->now_us,
		.calm = CBBR_PHASES,
		.refutals = cbbr_exceeds(train_rate, rate) ?
			    mptcp_min(verification->refutals + 1, CBBR_MOST_REFUTALS) : 0,
		.idle = true,
		.done = true,
	};
}

static void cbbr_verification_go_on(struct cbbr_verification *verification, u32 bw,
				    const struct cbbr_ack *ack, u32 train_rate)
{
	if (!verification->rounds || cbbr_exceeds(bw, verification->plateau)) {
		verification->plateau = bw;
		verification->rounds = 0;
	}
	if (++verification->rounds == CBBR_SETTLING_ROUNDS) {
		verification->stamp_us = ack->now_us;
		verification->delivered = ack->delivered;
	} else if (verification->rounds == CBBR_VERIFY_ROUNDS) {
		cbbr_verification_end(verification, ack, train_rate);
	}
}

static void cbbr_watch_queue(struct cbbr_verification *verification, u32 bw, bool queue)
{
	if (queue)
		verification->calm -= !!verification->calm;
	else
		verification->calm += verification->calm < CBBR_PHASES;

	if (!verification->idle && verification->calm == CBBR_PHASES) {
		verification->idle = true;
		verification->rate = bw;
		verification->refutals = 0;
	} else if (verification->idle && !verification->calm) {
		verification->idle = false;
		/* The queue may be the work of a bandwidth that is too high. */
		verification->done &= !cbbr_exceeds(bw, verification->rate);
	}
}

static bool cbbr_verification_is_due(const struct cbbr_verification *verification, u32 train_rate,
				     u32 now_us)
{
	u32 wait_us = verification->refutals ? CBBR_FIRST_WAIT_US << verification->refutals : 0;

	return (!verification->done || cbbr_verified_rate(verification, train_rate) < train_rate) &&
	       now_us - verification->stamp_us >= wait_us;
}

void cbbr_verification_on_round(struct cbbr_verification *verification, struct cbbr_model *model,
				const struct cbbr_ack *ack, u32 train_rate, bool partial)
{
	/* What it delivers otherwise says nothing about the link. */
	bool loaded = model->mode == CBBR_PROBE_BW && (!ack->app_limited || ack->app_blocked);
	u32 bw = cbbr_model_bw(model);

	verification->wanted = false;
	if (loaded && (verification->running || !partial)) {
		cbbr_verification_go_on(verification, bw, ack, train_rate);
		return;
	}
	WRITE_ONCE(verification->running, false);
	verification->rounds = 0;
	if (!loaded)
		return;
	cbbr_watch_queue(verification, bw, cbbr_model_sees_queue(model, ack->srtt_us));
	verification->wanted = !ack->app_limited &&
			       cbbr_verification_is_due(verification, train_rate, ack->now_us);
	/* A peak from a moment as a whole flow would build a queue, and pass for a fair share. */
	if (cbbr_verified_rate(verification, train_rate) < train_rate)
		cbbr_bw_filter_cap(&model->bw, mptcp_scale(verification->rate,
							   cbbr_phase_gain(CBBR_PHASE_PROBE)));
}
