/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The bottleneck rate: the most that a path can deliver.
 *
 * Imagined packets build no queue, so on an idle path nothing would stop the
 * shadow flow from growing past the link's rate. Now and then the subflow sends
 * a short, fast train of packets; the rate at which it arrives is the link's on
 * an idle path, and well above a fair share on a busy one.
 *
 * Radios and busy receivers send their ACKs in batches. Only the last ACK of a batch
 * tells how far the link has got, so a train is timed between two of those, and
 * grows until it spans several.
 */
#ifndef _CBBR_BOTTLENECK_H
#define _CBBR_BOTTLENECK_H

#include "../bbr/model.h"

/* Two rates this close count as the same. */
#define CBBR_SAME_RATE		(MPTCP_ONE * 15 / 16)
/* One ACK more or less, among the four that time the shortest train. */
#define CBBR_TRAIN_ERROR	(MPTCP_ONE / 4)

enum cbbr_train_state {
	CBBR_TRAIN_NONE,
	CBBR_TRAIN_LEAVING,	/* being sent */
	CBBR_TRAIN_TRAVELLING,	/* sent, and its last ACK has not come */
};

/* One ACK of a train: when it came, its RTT, and the train's packets so far. */
struct cbbr_train_ack {
	u32 time_us;
	u32 rtt_us;
	u32 packets;
};

/**
 * struct cbbr_train - the one under way, or the last
 * @start_us:		when it set out
 * @end_sent:		the sent count after its last packet
 * @start_delivered:	the delivered count when it set out
 * @end_delivered:	the delivered count when it had left
 * @head:		the ACK that its timing starts from
 * @last:		its latest ACK
 * @rate:		its rate of arrival, or 0
 * @length:		its packets
 * @batches:		that @rate was timed over; 0 if it built no queue to time
 * @state:		an enum cbbr_train_state
 * @queued:		the RTT has begun to grow
 * @met_loss:		packets were lost while it was under way
 * @lost:		too little of it got through a full buffer; @rate is a guess
 */
struct cbbr_train {
	u32 start_us;
	u32 end_sent;
	u32 start_delivered;
	u32 end_delivered;
	struct cbbr_train_ack head;
	struct cbbr_train_ack last;
	u32 rate;
	u16 length;
	u8 batches;
	u8 state : 2;
	u8 queued : 1;
	u8 met_loss : 1;
	u8 lost : 1;
};

/**
 * struct cbbr_bottleneck - what the trains have found
 * @rate:		the higher of their last two results, or more if those are in doubt
 * @last_result:	the newer of those
 * @recent_peak:	the most that two in a row have found, less a little for each since
 * @train:		the one under way, or the last
 * @doublings:		of the next one's length
 * @outrun:		the link was too fast for the last one to queue
 * @confirmed:		both results agree with @rate
 */
struct cbbr_bottleneck {
	u32 rate;
	u32 last_result;
	u32 recent_peak;
	struct cbbr_train train;
	u8 doublings;
	bool outrun;
	bool confirmed;
};

/* The path has just been seen to deliver @rate and no more. */
void cbbr_bottleneck_set(struct cbbr_bottleneck *bottleneck, u32 rate);

bool cbbr_train_is_due(const struct cbbr_bottleneck *bottleneck, const struct cbbr_model *model,
		       const struct cbbr_ack *ack);
void cbbr_train_start(struct cbbr_bottleneck *bottleneck, const struct cbbr_model *model,
		      const struct cbbr_ack *ack);
/* The part of the bandwidth that the last train has used, and that the cycle must not. */
u32 cbbr_train_share(const struct cbbr_train *train, const struct cbbr_model *model,
		     const struct cbbr_ack *ack);
/*
 * While there is a train. @ack counts real packets. On an @idle path the queue that swallows
 * a train is our own, and no reason to raise the rate.
 */
void cbbr_train_on_ack(struct cbbr_bottleneck *bottleneck, const struct cbbr_model *model,
		       const struct cbbr_ack *ack, bool idle);

/* Outruns the link on an idle path, and the neighbours on a busy one. */
static inline u32 cbbr_train_rate(const struct cbbr_bottleneck *bottleneck, u32 bw)
{
	return mptcp_scale(bw, (bottleneck->outrun ? 128 : 16) * MPTCP_ONE);
}

/* Packets that it has still to send. */
static inline u32 cbbr_train_remaining(const struct cbbr_train *train, u32 sent)
{
	return train->state == CBBR_TRAIN_LEAVING ? mptcp_ahead(sent, train->end_sent) : 0;
}

/* Whether @ack is for one of its packets. */
static inline bool cbbr_train_is_arriving(const struct cbbr_train *train,
					  const struct cbbr_ack *ack)
{
	return train->state != CBBR_TRAIN_NONE &&
	       !mptcp_before(ack->prior_delivered, train->start_delivered);
}

#endif /* _CBBR_BOTTLENECK_H */
