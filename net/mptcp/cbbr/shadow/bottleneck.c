// SPDX-License-Identifier: GPL-2.0
#include "bottleneck.h"

/* An eighth of the BDP fits any working buffer; the least gives four ACK gaps. */
#define CBBR_TRAIN_BDP_DIVISOR	8
#define CBBR_TRAIN_MIN_PACKETS	14U
/* Beyond both of these, a longer train is no more exact. */
#define CBBR_TRAIN_AMPLE_PACKETS 48U
#define CBBR_TRAIN_AMPLE_US	(4 * MPTCP_MS)
#define CBBR_TRAIN_MAX_PACKETS	0xffffU
#define CBBR_TRAIN_MAX_DOUBLINGS 3
/* The shortest train spans the first on an even link. Half of one with the second would do. */
#define CBBR_TRAIN_LEAST_BATCHES 3
#define CBBR_TRAIN_AMPLE_BATCHES 8
/* Trains are at most this part of the whole flow's packets. */
#define CBBR_TRAIN_DUTY_DIVISOR	128U
/* They are this much rarer while the bottleneck rate is too high to matter. */
#define CBBR_TRAIN_SLACK_FACTOR	4U
#define CBBR_ROOM_TO_GROW	(MPTCP_ONE + CBBR_PROBE_STEP)
/* And this much more frequent while we are held by one that may be wrong. */
#define CBBR_TRAIN_HURRY_FACTOR	4U
/* And this much while the link is in a fade, which may end at any moment. */
#define CBBR_TRAIN_FADE_FACTOR	16U
#define CBBR_TRAIN_MIN_GAP_US	(400 * MPTCP_MS)
/* Plain BBR would have doubled by then on a link that has sped up: three cycles. */
#define CBBR_BOTTLENECK_LIFE_US	(2 * MPTCP_SECOND)
/* A train that could not be timed leaves this much room to grow: two cycles. */
#define CBBR_GUESSED_GAIN	(MPTCP_ONE * 3 / 2)

void cbbr_bottleneck_set(struct cbbr_bottleneck *bottleneck, u32 rate)
{
	bottleneck->rate = rate;
	bottleneck->last_result = rate;
	bottleneck->recent_peak = mptcp_max(bottleneck->recent_peak, rate);
	bottleneck->train.state = CBBR_TRAIN_NONE;
}

/*
 * Results further apart than a train can err show a fading link. It may swing as far
 * the other way before the next train, and too low a rate would cost goodput.
 *
 * Results that are lower by less than that may have had others' packets among them,
 * and so lower the rate only step by step.
 */
static void cbbr_bottleneck_add(struct cbbr_bottleneck *bottleneck, u32 result)
{
	u32 high = mptcp_max(result, bottleneck->last_result);
	u32 low = mptcp_min(result, bottleneck->last_result);
	u32 swing = mptcp_excess(high - low, mptcp_scale(high, CBBR_TRAIN_ERROR));

	if (high >= mptcp_scale(bottleneck->rate, MPTCP_ONE - CBBR_TRAIN_ERROR))
		high = mptcp_max(high, mptcp_scale(bottleneck->rate, CBBR_SAME_RATE));
	bottleneck->rate = mptcp_saturate((u64)high + swing);
	bottleneck->recent_peak = mptcp_max(bottleneck->recent_peak, low);
	bottleneck->confirmed = low >= mptcp_scale(high, CBBR_SAME_RATE);
	bottleneck->last_result = result;
}

static u32 cbbr_train_length(const struct cbbr_model *model, u32 mss)
{
	u32 bw = cbbr_model_bw(model);
	u32 length = mptcp_packets_in(bw, model->min_rtt_us / CBBR_TRAIN_BDP_DIVISOR, mss);
	u32 ample = mptcp_max(mptcp_packets_in(bw, CBBR_TRAIN_AMPLE_US, mss),
			      CBBR_TRAIN_AMPLE_PACKETS);
	u32 least = mptcp_max(4 * mptcp_burst_segments(bw, mss), CBBR_TRAIN_MIN_PACKETS);

	return mptcp_min(mptcp_max(mptcp_min(length, ample), least),
			 CBBR_TRAIN_MAX_PACKETS >> CBBR_TRAIN_MAX_DOUBLINGS);
}

/* The queue that swallowed the last train has gone, and may have been our own. */
static bool cbbr_guess_is_stale(const struct cbbr_train *train, const struct cbbr_model *model,
				const struct cbbr_ack *ack)
{
	return train->lost && !cbbr_model_sees_queue(model, ack->srtt_us);
}

bool cbbr_train_is_due(const struct cbbr_bottleneck *bottleneck, const struct cbbr_model *model,
		       const struct cbbr_ack *ack)
{
	const struct cbbr_train *train = &bottleneck->train;
	u32 packets = cbbr_train_length(model, ack->mss) * CBBR_TRAIN_DUTY_DIVISOR;
	u32 elapsed_us = ack->now_us - train->start_us;
	u32 bw = cbbr_model_bw(model);

	if (mptcp_scale(bw, CBBR_ROOM_TO_GROW) < bottleneck->last_result &&
	    !cbbr_guess_is_stale(train, model, ack))
		elapsed_us /= CBBR_TRAIN_SLACK_FACTOR;
	else if (bottleneck->rate < bottleneck->recent_peak / 2)
		packets /= CBBR_TRAIN_FADE_FACTOR;
	else if (!train->batches || !bottleneck->confirmed || elapsed_us >= CBBR_BOTTLENECK_LIFE_US)
		packets /= CBBR_TRAIN_HURRY_FACTOR;
	return train->state == CBBR_TRAIN_NONE && elapsed_us >= CBBR_TRAIN_MIN_GAP_US &&
	       mptcp_packets_in(bw, elapsed_us, ack->mss) >= packets;
}

/* Doubling adds at most a BDP of queue. */
void cbbr_train_start(struct cbbr_bottleneck *bottleneck, const struct cbbr_model *model,
		      const struct cbbr_ack *ack)
{
	u32 least = cbbr_train_length(model, ack->mss);
	u32 bdp = mptcp_packets_in(cbbr_model_bw(model), model->min_rtt_us, ack->mss);
	u32 length = mptcp_min(least << bottleneck->doublings, least + bdp);

	if (cbbr_guess_is_stale(&bottleneck->train, model, ack))
		cbbr_bottleneck_set(bottleneck, cbbr_model_bw(model));
	bottleneck->train = (struct cbbr_train) {
		.state = CBBR_TRAIN_LEAVING,
		.length = length,
		.start_us = ack->now_us,
		.end_sent = ack->sent + length,
		.start_delivered = ack->delivered,
	};
}

/* Spread over the least time to the next one, so that each is paid for before that. */
u32 cbbr_train_share(const struct cbbr_train *train, const struct cbbr_model *model,
		     const struct cbbr_ack *ack)
{
	u32 span_us = mptcp_max(CBBR_TRAIN_MIN_GAP_US, CBBR_PHASES * model->min_rtt_us);

	if (ack->now_us - train->start_us >= span_us)
		return 0;
	return mptcp_saturate(mptcp_div((u64)train->length * MPTCP_ONE,
					mptcp_packets_in(cbbr_model_bw(model), span_us, ack->mss)));
}

static u32 cbbr_train_pace(const struct cbbr_train *train, u32 mss)
{
	return mptcp_rate_of((u64)(train->last.packets - train->head.packets) * mss,
			     train->last.time_us - train->head.time_us);
}

static void cbbr_train_time(struct cbbr_train *train, const struct cbbr_ack *ack)
{
	struct cbbr_train_ack *head = &train->head, *last = &train->last;
	u32 packets = last->packets - head->packets;
	u32 span_us = last->time_us - head->time_us;
	u32 gap_us = ack->now_us - last->time_us;

	if (span_us && gap_us / 2 > span_us) {
		/* All so far came in one batch. */
		*head = *last;
		train->batches = 0;
	} else if (span_us && 2ULL * gap_us * packets >= (u64)span_us * ack->acked) {
		/* A gap of half the usual length or more shows that the last ACK ended a batch. */
		if (packets >= train->length / 4U) {
			train->rate = cbbr_train_pace(train, ack->mss);
			train->batches = mptcp_min(train->batches + 1, CBBR_TRAIN_AMPLE_BATCHES);
		} else if (!train->queued) {
			*head = *last;
		}
		train->queued = true;
	}
	*last = (struct cbbr_train_ack) { ack->now_us, ack->rtt_us, last->packets + ack->acked };

	/* A shaper's bucket lets the first through. The link sets the pace once the RTT grows. */
	if (!head->packets ||
	    (!train->batches && ack->rtt_us <= head->rtt_us + (ack->now_us - head->time_us) / 4)) {
		*head = *last;
		train->queued = false;
	}
}

/* Without a timing there is only a lower bound, which a shaper's bucket may have raised. */
static u32 cbbr_untimed_rate(struct cbbr_bottleneck *bottleneck, const struct cbbr_model *model,
			     u32 mss)
{
	const struct cbbr_train *train = &bottleneck->train;
	u32 took_us = mptcp_excess(train->last.time_us - train->start_us, model->min_rtt_us);
	u32 least = took_us ? mptcp_rate_of((u64)train->last.packets * mss, took_us) : 0;
	u32 guess = mptcp_scale(cbbr_model_bw(model), CBBR_GUESSED_GAIN);

	bottleneck->outrun = least / 2 > guess;
	if (train->lost)
		return guess;
	return bottleneck->doublings < CBBR_TRAIN_MAX_DOUBLINGS ? mptcp_min(least, guess) : least;
}

static void cbbr_train_finish(struct cbbr_bottleneck *bottleneck, const struct cbbr_model *model,
			      const struct cbbr_ack *ack, bool idle)
{
	struct cbbr_train *train = &bottleneck->train;
	bool complete = train->last.packets + ack->acked >= train->length;

	train->state = CBBR_TRAIN_NONE;
	bottleneck->outrun = false;
	bottleneck->recent_peak = mptcp_scale(bottleneck->recent_peak, CBBR_SAME_RATE);
	/* No more than these fitted into the buffer, and they queued there. */
	if (!train->batches && !complete && train->queued &&
	    train->last.time_us != train->head.time_us) {
		train->rate = cbbr_train_pace(train, ack->mss);
		train->batches = 1;
	}
	/* A short one is lost in a buffer that others have filled: they hold the shadow back. */
	train->lost = !train->batches && train->met_loss && !complete && !bottleneck->doublings &&
		      cbbr_model_sees_queue(model, ack->srtt_us);
	if (!train->batches)
		train->rate = cbbr_untimed_rate(bottleneck, model, ack->mss);
	if (train->batches || (train->rate >= bottleneck->last_result && !(train->lost && idle)))
		cbbr_bottleneck_add(bottleneck, train->rate);

	/* Not by @met_loss: TCP has yet to notice the loss of a tail. */
	if (!complete || (train->batches == CBBR_TRAIN_AMPLE_BATCHES &&
			  train->head.packets <= train->length / 4U))
		bottleneck->doublings -= !!bottleneck->doublings;
	else if (train->batches < CBBR_TRAIN_LEAST_BATCHES)
		bottleneck->doublings += bottleneck->doublings < CBBR_TRAIN_MAX_DOUBLINGS;
}

void cbbr_train_on_ack(struct cbbr_bottleneck *bottleneck, const struct cbbr_model *model,
		       const struct cbbr_ack *ack, bool idle)
{
	struct cbbr_train *train = &bottleneck->train;
	bool arriving = cbbr_train_is_arriving(train, ack);

	train->met_loss |= !!ack->lost;
	if (!ack->has_rate)
		return;

	if (train->state == CBBR_TRAIN_LEAVING) {
		/* Short of data, a train is cut off after an RTT. */
		if (cbbr_train_remaining(train, ack->sent) && !arriving)
			return;
		train->state = CBBR_TRAIN_TRAVELLING;
		train->end_delivered = ack->delivered;
	}

	if (!mptcp_before(ack->prior_delivered, train->end_delivered))
		cbbr_train_finish(bottleneck, model, ack, idle);
	else if (arriving && ack->rtt_us)
		cbbr_train_time(train, ack);
}
