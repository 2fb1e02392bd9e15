// SPDX-License-Identifier: GPL-2.0
#include <linux/module.h>

#include "flow.h"

void flow_script_ack(struct flow *flow, u32 elapsed_us)
{
	struct cbbr_ack *ack = &flow->ack;

	ack->now_us += elapsed_us;
	ack->prior_delivered = flow->model.round_end - 1;
	ack->delivered += ack->acked;
	ack->sent += ack->acked;
}

void flow_script_round(struct flow *flow)
{
	flow_script_ack(flow, RTT_US + 1);
	flow->ack.prior_delivered = flow->model.round_end;
}

void flow_ack(struct flow *flow, u32 elapsed_us)
{
	flow_script_ack(flow, elapsed_us);
	cbbr_model_on_ack(&flow->model, &flow->ack);
}

void flow_rounds(struct flow *flow, unsigned int rounds)
{
	while (rounds--) {
		flow_script_round(flow);
		cbbr_model_on_ack(&flow->model, &flow->ack);
	}
}

void flow_start(struct flow *flow)
{
	cbbr_model_init(&flow->model, START_US, RTT_US, START_COUNT);
	flow->ack = (struct cbbr_ack) {
		.now_us = START_US,
		.rtt_us = RTT_US,
		.srtt_us = RTT_US,
		.mss = MSS,
		.rate = BW,
		.sampled = BDP,
		.delivered = START_COUNT,
		.sent = START_COUNT + BDP,
		.acked = 2,
		.in_flight = BDP,
		.prior_in_flight = BDP + 2,
		.cwnd = 2 * BDP,
		.has_rate = true,
	};
}

void flow_start_in_phase(struct flow *flow, unsigned int phase)
{
	flow_start(flow);
	flow_rounds(flow, 4);
	flow->model.phase = phase;
}

void flow_enter_probe_rtt(struct flow *flow)
{
	flow_ack(flow, CBBR_MIN_RTT_LIFE_US + 1);
}

MODULE_DESCRIPTION("KUnit suites for Coupled BBR and the arp scheduler");
MODULE_LICENSE("GPL");
