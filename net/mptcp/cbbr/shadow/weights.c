// SPDX-License-Identifier: GPL-2.0
#include "../bbr/model.h"
#include "weights.h"

#define CBBR_MAX_WEIGHT		0xffffU
#define CBBR_OLDEST		(CBBR_EPOCHS - 1)

void cbbr_weights_init(struct cbbr_weights *weights, u32 sent, u32 delivered)
{
	int i;

	*weights = (struct cbbr_weights) { .unacked = 0 };
	for (i = 0; i < CBBR_EPOCHS; i++) {
		weights->first_sent[i] = sent;
		weights->first_delivered[i] = delivered;
		weights->weight[i] = CBBR_WEIGHT_ONE;
	}
}

void cbbr_weights_reweigh(struct cbbr_weights *weights, u32 sent, u32 whole_rate,
			  u32 rate)
{
	u64 exact = mptcp_div((u64)whole_rate * CBBR_WEIGHT_ONE + rate / 2, rate);
	u32 weight = mptcp_min(mptcp_saturate(exact), CBBR_MAX_WEIGHT);
	int i;

	if (!weight)
		weight = CBBR_WEIGHT_ONE;
	if (weight == cbbr_weights_newest(weights))
		return;

	/* A run without packets is not worth remembering. */
	if (sent != weights->first_sent[0] || !weights->unacked) {
		for (i = CBBR_OLDEST; i > 0; i--) {
			weights->first_sent[i] = weights->first_sent[i - 1];
			weights->first_delivered[i] = weights->first_delivered[i - 1];
			weights->weight[i] = weights->weight[i - 1];
		}
		weights->unacked = mptcp_min(weights->unacked + 1, CBBR_OLDEST);
	}
	weights->first_sent[0] = sent;
	weights->weight[0] = weight;
}

/*
 * The total weight of the last @count packets up to number @end, where run
 * @newest and the older ones begin at the numbers in @first.
 */
static u64 cbbr_weights_sum(const struct cbbr_weights *weights, const u32 *first,
			    int newest, u32 end, u32 count)
{
	u64 sum = 0;
	int i;

	for (i = newest; i < CBBR_OLDEST && count; i++) {
		u32 run = mptcp_min(end - first[i], count);

		sum += (u64)run * weights->weight[i];
		count -= run;
		end -= run;
	}
	return sum + (u64)count * weights->weight[CBBR_OLDEST];
}

static u64 cbbr_weights_sum_sent(const struct cbbr_weights *weights,
				 const struct cbbr_ack *ack, u32 count)
{
	return cbbr_weights_sum(weights, weights->first_sent, 0, ack->sent, count);
}

static u64 cbbr_weights_sum_acked(const struct cbbr_weights *weights,
				  const struct cbbr_ack *ack, u32 count)
{
	return cbbr_weights_sum(weights, weights->first_delivered, weights->unacked,
			       ack->delivered, count);
}

/* Packets leave the path in order, so all but the last in_flight have left. */
static void cbbr_weights_note_arrivals(struct cbbr_weights *weights,
				       const struct cbbr_ack *ack)
{
	while (weights->unacked) {
		int run = weights->unacked - 1;
		u32 left = mptcp_ahead(weights->first_sent[run],
				       ack->sent - ack->in_flight);

		if (!left)
			return;
		weights->first_delivered[run] = ack->delivered -
					       mptcp_min(left, ack->acked + ack->skipped);
		weights->unacked--;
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

void cbbr_weights_enlarge(struct cbbr_weights *weights, struct cbbr_ack *ack,
			  struct cbbr_flight *flight)
{
	u64 in_flight, acked, sampled, lost = 0;
	u32 weight;

	cbbr_weights_note_arrivals(weights, ack);
	weight = weights->weight[weights->unacked];
	in_flight = cbbr_weights_sum_sent(weights, ack, ack->in_flight);
	/* A loss shows when the packets just behind it arrive. */
	if (ack->lost) {
		u32 behind = ack->in_flight + ack->acked;

		lost = cbbr_weights_sum_sent(weights, ack, behind + ack->lost) -
		       cbbr_weights_sum_sent(weights, ack, behind);
	}
	acked = cbbr_weights_sum_acked(weights, ack, ack->acked);
	sampled = cbbr_weights_sum_acked(weights, ack, ack->sampled);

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
	ack->acked = cbbr_whole_packets(acked, &weights->acked_carry);
	ack->lost = cbbr_whole_packets(lost, &weights->lost_carry);
}
