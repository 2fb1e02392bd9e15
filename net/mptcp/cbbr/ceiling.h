/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The most that a path can deliver.
 *
 * Imagined packets build no queue, so on an idle path nothing would stop the
 * shadow flow from growing past the link's rate. Now and then the subflow sends
 * a short, fast train of packets; the rate at which it arrives is the link's on
 * an idle path, and well above a fair share on a busy one.
 */
#ifndef _CBBR_CEILING_H
#define _CBBR_CEILING_H

#include "ack.h"

/* Two rates this close count as the same. */
#define CBBR_CEILING_NEAR	(MPTCP_ONE * 15 / 16)

enum cbbr_train_state {
	CBBR_TRAIN_NONE,
	CBBR_TRAIN_LEAVING,	/* being sent */
	CBBR_TRAIN_TRAVELLING,	/* sent, and its last ACK has not come */
};

/**
 * struct cbbr_ceiling - the last two results, and the train under way
 * @rate:		the results, newest first
 * @start_us:		when the train set out
 * @end_sent:		the sent count after its last packet
 * @start_delivered:	the delivered count when it set out
 * @end_delivered:	the delivered count when it had left
 * @head_us:		when the ACK came that its timing starts from
 * @head_rtt_us:	the RTT of that ACK, or 0 until then
 * @head_delivered:	the delivered count after that ACK
 * @arrival_rate:	the rate of its ACKs so far
 * @length:		its packets
 * @state:		an enum cbbr_train_state
 * @head_seen:		its first ACK has come
 * @queued:		it met a queue of its own making, so the path set its pace
 * @met_loss:		packets were lost while it was under way
 * @lost:		too little of it got through a full buffer; @arrival_rate is a guess
 */
struct cbbr_ceiling {
	u32 rate[2];
	u32 start_us;
	u32 end_sent;
	u32 start_delivered;
	u32 end_delivered;
	u32 head_us;
	u32 head_rtt_us;
	u32 head_delivered;
	u32 arrival_rate;
	u16 length;
	u8 state;
	bool head_seen : 1;
	bool queued : 1;
	bool met_loss : 1;
	bool lost : 1;
};

static inline u32 cbbr_ceiling_rate(const struct cbbr_ceiling *ceiling)
{
	return mptcp_max(ceiling->rate[0], ceiling->rate[1]);
}

/* Packets that the train has still to send. */
static inline u32 cbbr_train_remaining(const struct cbbr_ceiling *ceiling,
				       u32 sent)
{
	if (ceiling->state != CBBR_TRAIN_LEAVING)
		return 0;
	return mptcp_ahead(sent, ceiling->end_sent);
}

/* Whether @ack is for a packet of the train. */
static inline bool cbbr_train_is_arriving(const struct cbbr_ceiling *ceiling,
					  const struct cbbr_ack *ack)
{
	return ceiling->state != CBBR_TRAIN_NONE &&
	       !mptcp_before(ack->prior_delivered, ceiling->start_delivered);
}

/* The path has just been seen to deliver @rate and no more. */
void cbbr_ceiling_set(struct cbbr_ceiling *ceiling, u32 rate);

/* Whether the shadow flow, at @bw, has all that the path can give. */
static inline bool cbbr_ceiling_reached(const struct cbbr_ceiling *ceiling, u32 bw)
{
	return bw >= mptcp_scale(cbbr_ceiling_rate(ceiling), CBBR_CEILING_NEAR);
}

bool cbbr_train_is_due(const struct cbbr_ceiling *ceiling,
		       const struct cbbr_ack *ack, u32 bw, u32 min_rtt_us);
void cbbr_train_start(struct cbbr_ceiling *ceiling, const struct cbbr_ack *ack,
		      u32 bw, u32 min_rtt_us);
u32 cbbr_train_rate(u32 bw);

/* @ack counts real packets. */
void cbbr_ceiling_on_ack(struct cbbr_ceiling *ceiling,
			 const struct cbbr_ack *ack, u32 bw, u32 min_rtt_us);

#endif /* _CBBR_CEILING_H */
