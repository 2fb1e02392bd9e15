// SPDX-License-Identifier: GPL-2.0
#include "shadow.h"
#include "window.h"

#define CBBR_MAX_WEIGHT		0xffffU
#define CBBR_OLDEST		(CBBR_EPOCHS - 1)

void cbbr_shadow_init(struct cbbr_shadow *shadow, u32 sent, u32 delivered)
{
	int i;

	*shadow = (struct cbbr_shadow) { .unacked = 0 };
	for (i = 0; i < CBBR_EPOCHS; i++) {
		shadow->first_sent[i] = sent;
		shadow->first_delivered[i] = delivered;
		shadow->weight[i] = CBBR_WEIGHT_ONE;
	}
}

void cbbr_shadow_reweigh(struct cbbr_shadow *shadow, u32 sent, u32 whole_rate,
			 u32 rate)
{
	u64 exact = mptcp_div((u64)whole_rate * CBBR_WEIGHT_ONE + rate / 2, rate);
	u32 weight = mptcp_min(mptcp_saturate(exact), CBBR_MAX_WEIGHT);
	int i;

	if (!weight)
		weight = CBBR_WEIGHT_ONE;
	if (weight == cbbr_shadow_weight(shadow))
		return;

	/* A run without packets is not worth remembering. */
	if (sent != shadow->first_sent[0] || !shadow->unacked) {
		for (i = CBBR_OLDEST; i > 0; i--) {
			shadow->first_sent[i] = shadow->first_sent[i - 1];
			shadow->first_delivered[i] = shadow->first_delivered[i - 1];
			shadow->weight[i] = shadow->weight[i - 1];
		}
		shadow->unacked = mptcp_min(shadow->unacked + 1, CBBR_OLDEST);
	}
	shadow->first_sent[0] = sent;
	shadow->weight[0] = weight;
}

/*
 * The total weight of the last @count packets up to number @end, where run
 * @newest and the older ones begin at the numbers in @first.
 */
static u64 cbbr_shadow_sum(const struct cbbr_shadow *shadow, const u32 *first,
			   int newest, u32 end, u32 count)
{
	u64 sum = 0;
	int i;

	for (i = newest; i < CBBR_OLDEST && count; i++) {
		u32 run = mptcp_min(end - first[i], count);

		sum += (u64)run * shadow->weight[i];
		count -= run;
		end -= run;
	}
	return sum + (u64)count * shadow->weight[CBBR_OLDEST];
}

static u64 cbbr_shadow_sum_sent(const struct cbbr_shadow *shadow,
				const struct cbbr_ack *ack, u32 count)
{
	return cbbr_shadow_sum(shadow, shadow->first_sent, 0, ack->sent, count);
}

static u64 cbbr_shadow_sum_acked(const struct cbbr_shadow *shadow,
				 const struct cbbr_ack *ack, u32 count)
{
	return cbbr_shadow_sum(shadow, shadow->first_delivered, shadow->unacked,
			       ack->delivered, count);
}

/* Packets leave the path in order, so all but the last in_flight have left. */
static void cbbr_shadow_note_arrivals(struct cbbr_shadow *shadow,
				      const struct cbbr_ack *ack)
{
	while (shadow->unacked) {
		int run = shadow->unacked - 1;
		u32 left = mptcp_ahead(shadow->first_sent[run],
				       ack->sent - ack->in_flight);

		if (!left)
			return;
		shadow->first_delivered[run] = ack->delivered -
					       mptcp_min(left, ack->acked);
		shadow->unacked--;
	}
}

static u32 cbbr_whole_packets(u64 weight, u8 *carry)
{
	weight += *carry;
	*carry = weight % CBBR_WEIGHT_ONE;
	return mptcp_saturate(weight / CBBR_WEIGHT_ONE);
}

static u32 cbbr_bounded_count(u64 weight)
{
	return mptcp_min(mptcp_saturate(weight), CBBR_MAX_WINDOW * CBBR_PACKET);
}

void cbbr_shadow_enlarge(struct cbbr_shadow *shadow, struct cbbr_ack *ack,
			 struct cbbr_flight *flight)
{
	u64 in_flight, acked, sampled, lost = 0;
	u32 weight;

	cbbr_shadow_note_arrivals(shadow, ack);
	weight = shadow->weight[shadow->unacked];
	in_flight = cbbr_shadow_sum_sent(shadow, ack, ack->in_flight);
	/* A loss shows when the packets just behind it arrive. */
	if (ack->lost) {
		u32 behind = ack->in_flight + ack->acked;

		lost = cbbr_shadow_sum_sent(shadow, ack, behind + ack->lost) -
		       cbbr_shadow_sum_sent(shadow, ack, behind);
	}
	acked = cbbr_shadow_sum_acked(shadow, ack, ack->acked);
	sampled = cbbr_shadow_sum_acked(shadow, ack, ack->sampled);

	flight->in_flight = cbbr_bounded_count(in_flight);
	flight->acked = cbbr_bounded_count(acked);
	flight->lost = cbbr_bounded_count(lost);

	if (ack->sampled) {
		u64 mean = mptcp_div(sampled * CBBR_WEIGHT_ONE, ack->sampled);

		ack->rate = mptcp_scale(ack->rate, mean);
	}
	ack->prior_in_flight = mptcp_excess(ack->prior_in_flight, ack->in_flight);
	ack->prior_in_flight = (in_flight + (u64)ack->prior_in_flight * weight) /
			       CBBR_WEIGHT_ONE;
	ack->in_flight = in_flight / CBBR_WEIGHT_ONE;
	ack->acked = cbbr_whole_packets(acked, &shadow->acked_carry);
	ack->lost = cbbr_whole_packets(lost, &shadow->lost_carry);
}
