// SPDX-License-Identifier: GPL-2.0
#include "ceiling.h"

/* Outruns the link on an idle path, and the neighbours on a busy one. */
#define CBBR_TRAIN_GAIN		(16 * MPTCP_ONE)
/* An eighth of the BDP fits any working buffer; the least gives four ACK gaps. */
#define CBBR_TRAIN_BDP_DIVISOR	8
#define CBBR_TRAIN_MIN_PACKETS	14U
/* Beyond both of these, a longer train is no more exact. */
#define CBBR_TRAIN_AMPLE_PACKETS 48U
#define CBBR_TRAIN_AMPLE_US	(4 * MPTCP_MS)
#define CBBR_TRAIN_MAX_PACKETS	0xffffU
/* Trains are at most this part of the whole flow's packets. */
#define CBBR_TRAIN_DUTY_DIVISOR	128U
/* They are this much rarer while the ceiling is too high to matter. */
#define CBBR_TRAIN_SLACK_FACTOR	4U
/* And this much more frequent while we are held by one that may be too low. */
#define CBBR_TRAIN_HURRY_FACTOR	4U
#define CBBR_TRAIN_MIN_GAP_US	(400 * MPTCP_MS)
/* Plain BBR would have doubled by then on a link that has sped up: three cycles. */
#define CBBR_CEILING_LIFE_US	(2 * MPTCP_SECOND)
#define CBBR_CEILING_LIFT	(MPTCP_ONE * 3 / 2)

void cbbr_ceiling_set(struct cbbr_ceiling *ceiling, u32 rate)
{
	ceiling->rate[0] = rate;
	ceiling->rate[1] = rate;
	ceiling->state = CBBR_TRAIN_NONE;
}

u32 cbbr_train_rate(u32 bw)
{
	return mptcp_scale(bw, CBBR_TRAIN_GAIN);
}

static u32 cbbr_train_length(u32 bw, u32 min_rtt_us, u32 mss)
{
	u32 length = mptcp_packets_in(bw, min_rtt_us / CBBR_TRAIN_BDP_DIVISOR,
				      mss);
	u32 ample = mptcp_max(mptcp_packets_in(bw, CBBR_TRAIN_AMPLE_US, mss),
			      CBBR_TRAIN_AMPLE_PACKETS);
	u32 least = mptcp_max(4 * mptcp_burst_segments(bw, mss),
			      CBBR_TRAIN_MIN_PACKETS);

	return mptcp_min(mptcp_max(mptcp_min(length, ample), least),
			 CBBR_TRAIN_MAX_PACKETS);
}

bool cbbr_train_is_due(const struct cbbr_ceiling *ceiling,
		       const struct cbbr_ack *ack, u32 bw, u32 min_rtt_us)
{
	u32 elapsed_us = ack->now_us - ceiling->start_us;
	u32 packets = cbbr_train_length(bw, min_rtt_us, ack->mss) *
		      CBBR_TRAIN_DUTY_DIVISOR;

	if (!cbbr_ceiling_reached(ceiling, bw))
		elapsed_us /= CBBR_TRAIN_SLACK_FACTOR;
	else if (!ceiling->queued || elapsed_us >= CBBR_CEILING_LIFE_US)
		packets /= CBBR_TRAIN_HURRY_FACTOR;
	return ceiling->state == CBBR_TRAIN_NONE &&
	       elapsed_us >= CBBR_TRAIN_MIN_GAP_US &&
	       mptcp_packets_in(bw, elapsed_us, ack->mss) >= packets;
}

void cbbr_train_start(struct cbbr_ceiling *ceiling, const struct cbbr_ack *ack,
		      u32 bw, u32 min_rtt_us)
{
	ceiling->state = CBBR_TRAIN_LEAVING;
	ceiling->length = cbbr_train_length(bw, min_rtt_us, ack->mss);
	ceiling->start_us = ack->now_us;
	ceiling->end_sent = ack->sent + ceiling->length;
	ceiling->start_delivered = ack->delivered;
	ceiling->head_seen = false;
	ceiling->head_rtt_us = 0;
	ceiling->arrival_rate = 0;
	ceiling->queued = false;
	ceiling->met_loss = false;
}

/* The first quarter is not timed: a shaper's bucket lets it through early. */
static void cbbr_train_measure(struct cbbr_ceiling *ceiling,
			       const struct cbbr_ack *ack)
{
	u32 packets = ack->delivered - ceiling->head_delivered;
	u32 span_us = ack->now_us - ceiling->head_us;
	u32 rate;

	if (!ceiling->head_rtt_us) {
		if (!ceiling->head_seen)
			ceiling->head_delivered = ack->delivered - ack->acked;
		ceiling->head_seen = true;
		if (ack->delivered - ceiling->head_delivered < ceiling->length / 4U)
			return;
		ceiling->head_rtt_us = ack->rtt_us;
		ceiling->head_us = ack->now_us;
		ceiling->head_delivered = ack->delivered;
		return;
	}
	if (packets < ceiling->length / 3U || !span_us)
		return;

	rate = mptcp_rate_of((u64)packets * ack->mss, span_us);
	/* A sudden fall is a delayed ACK, or a gap that the sender left. */
	if (rate < mptcp_scale(ceiling->arrival_rate, CBBR_CEILING_NEAR))
		return;
	ceiling->arrival_rate = rate;
	/* The RTT grew by as much as the train was stretched on its way. */
	ceiling->queued = ack->rtt_us >= ceiling->head_rtt_us + span_us / 4;
}

static void cbbr_train_finish(struct cbbr_ceiling *ceiling, u32 srtt_us,
			      u32 bw, u32 min_rtt_us)
{
	/*
	 * Lost in a buffer that others have filled: they hold the shadow back. Without a loss
	 * it only lacked data, and tells nothing.
	 */
	ceiling->lost = !ceiling->arrival_rate && ceiling->met_loss &&
			srtt_us > mptcp_scale(min_rtt_us, CBBR_QUEUE_FACTOR);
	if (ceiling->lost)
		ceiling->arrival_rate = mptcp_scale(bw, CBBR_CEILING_LIFT);
	if (ceiling->queued || ceiling->arrival_rate > ceiling->rate[0]) {
		ceiling->rate[1] = ceiling->rate[0];
		ceiling->rate[0] = ceiling->arrival_rate;
	}
	ceiling->state = CBBR_TRAIN_NONE;
}

void cbbr_ceiling_on_ack(struct cbbr_ceiling *ceiling,
			 const struct cbbr_ack *ack, u32 bw, u32 min_rtt_us)
{
	bool arriving = cbbr_train_is_arriving(ceiling, ack);

	if (ack->lost)
		ceiling->met_loss = true;
	if (ceiling->state == CBBR_TRAIN_NONE || !ack->has_rate)
		return;

	if (ceiling->state == CBBR_TRAIN_LEAVING) {
		/* Short of data, a train is cut off after an RTT. */
		if (cbbr_train_remaining(ceiling, ack->sent) && !arriving)
			return;
		ceiling->state = CBBR_TRAIN_TRAVELLING;
		ceiling->end_delivered = ack->delivered;
	}

	if (!mptcp_before(ack->prior_delivered, ceiling->end_delivered))
		cbbr_train_finish(ceiling, ack->srtt_us, bw, min_rtt_us);
	else if (arriving && ack->rtt_us)
		cbbr_train_measure(ceiling, ack);
}
