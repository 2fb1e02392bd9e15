// SPDX-License-Identifier: GPL-2.0
#include "verification.h"

/* A flow's peak is at most a probe above its mean. */
#define CBBR_PEAK		(MPTCP_ONE + CBBR_PROBE_STEP)
/* After the last growth: half a cycle to spend what is left in a bucket, then two to average. */
#define CBBR_SETTLING_ROUNDS	(CBBR_PHASES / 2)
#define CBBR_VERIFY_ROUNDS	(CBBR_SETTLING_ROUNDS + 2 * CBBR_PHASES)
/* A queue ends the trust if it stands for a cycle, or comes back in every second cycle. */
#define CBBR_TRUST_PER_QUEUE	(2 * CBBR_PHASES)
#define CBBR_FULL_TRUST		(CBBR_TRUST_PER_QUEUE * CBBR_PHASES)
/* The wait after the first is four times its length, and after the others sixteen. */
#define CBBR_BACKOFF		4U
#define CBBR_LONGEST_WAIT_US	(60 * MPTCP_SECOND)

void cbbr_verification_start(struct cbbr_verification *verification, u32 now_us)
{
	WRITE_ONCE(verification->running, true);
	verification->wanted = false;
	verification->rounds = 0;
	verification->switched_us = now_us;
}

void cbbr_verification_stop(struct cbbr_verification *verification, u32 now_us)
{
	u64 spent_us = now_us - verification->switched_us;

	if (!verification->running)
		return;
	WRITE_ONCE(verification->running, false);
	spent_us *= verification->wait_us ? CBBR_BACKOFF * CBBR_BACKOFF : CBBR_BACKOFF;
	verification->wait_us = mptcp_min(mptcp_saturate(spent_us), CBBR_LONGEST_WAIT_US);
	verification->switched_us = now_us;
}

/* By the mean, as the model's peak holds what a bucket let through. Losses can spoil one. */
static void cbbr_verification_conclude(struct cbbr_verification *verification,
				       const struct cbbr_ack *ack, u32 train_rate)
{
	u32 mean = mptcp_rate_of((u64)(ack->delivered - verification->span_delivered) * ack->mss,
				 ack->now_us - verification->span_us);

	verification->rate = mptcp_max(mean, verification->last_mean);
	verification->last_mean = mean;
	verification->rounds = 0;
	if (!verification->running)
		return;
	cbbr_verification_stop(verification, ack->now_us);
	verification->trust = CBBR_FULL_TRUST;
	verification->calm = false;
	verification->refuted = cbbr_trains_mislead(verification, train_rate);
}

static void cbbr_verification_measure(struct cbbr_verification *verification, u32 bw,
				      const struct cbbr_ack *ack, u32 train_rate)
{
	if (!verification->rounds || bw > mptcp_scale(verification->plateau, CBBR_CLEARLY_MORE)) {
		verification->plateau = bw;
		verification->rounds = 0;
	}
	if (++verification->rounds == CBBR_SETTLING_ROUNDS) {
		verification->span_us = ack->now_us;
		verification->span_delivered = ack->delivered;
	} else if (verification->rounds == CBBR_VERIFY_ROUNDS) {
		cbbr_verification_conclude(verification, ack, train_rate);
	}
}

static void cbbr_update_trust(struct cbbr_verification *verification, bool queue)
{
	verification->calm = !queue;
	if (queue)
		verification->trust = mptcp_excess(verification->trust, CBBR_TRUST_PER_QUEUE);
	else if (verification->trust)
		verification->trust = mptcp_min(verification->trust + 1, CBBR_FULL_TRUST);
}

static bool cbbr_verification_is_due(const struct cbbr_verification *verification, u32 bw,
				     u32 train_rate, u32 now_us)
{
	bool waited = now_us - verification->switched_us >= verification->wait_us;

	/* Not into a new queue: as a whole flow, it would cut its newcomers' STARTUP short. */
	if (verification->trust == CBBR_FULL_TRUST && cbbr_trains_mislead(verification, train_rate))
		return waited || !verification->refuted;
	return waited && bw > mptcp_scale(verification->rate, CBBR_PEAK);
}

void cbbr_verification_on_round(struct cbbr_verification *verification, struct cbbr_model *model,
				const struct cbbr_ack *ack, u32 train_rate, bool partial)
{
	/* What it delivers otherwise says nothing about the link. */
	bool loaded = model->mode == CBBR_PROBE_BW && (!ack->app_limited || ack->app_blocked);
	u32 bw = cbbr_model_bw(model);

	verification->wanted = false;
	if (loaded && (verification->running || !partial)) {
		cbbr_verification_measure(verification, bw, ack, train_rate);
		return;
	}
	cbbr_verification_stop(verification, ack->now_us);
	verification->rounds = 0;
	if (!loaded)
		return;

	cbbr_update_trust(verification, cbbr_model_sees_queue(model, ack->rtt_us));
	verification->wanted = !ack->app_limited &&
			       cbbr_verification_is_due(verification, bw, train_rate, ack->now_us);
	/* What it gained in a moment as a whole flow would build a queue, and end the trust. */
	if (cbbr_trains_mislead(verification, train_rate))
		cbbr_bw_filter_cap(&model->bw, mptcp_scale(verification->rate, CBBR_PEAK));
}
