// SPDX-License-Identifier: GPL-2.0
#include "model.h"

/* Less growth than this, for this many rounds, means that the pipe is full. */
#define CBBR_STARTUP_GROWTH	(MPTCP_ONE * 5 / 4)
#define CBBR_PLATEAU_ROUNDS	3
/* Long enough to overlap with other flows' holds; costs 2% of the time. */
#define CBBR_PROBE_RTT_US	(200 * MPTCP_MS)
/* An RTT up to this multiple of the lowest confirms it. */
#define CBBR_NO_QUEUE		(MPTCP_ONE * 33 / 32)
/* No PROBE_RTT for this long, and two RTTs, after a timeout. */
#define CBBR_RESPITE_US		MPTCP_SECOND
/* Bursts outside the path: in the qdisc, the sender's NIC and the receiver's. */
#define CBBR_BURSTS_IN_HOSTS	3U
/* Makes a probe send more even where a quarter of the BDP rounds to nothing. */
#define CBBR_PROBE_PACKETS	2U

void cbbr_model_init(struct cbbr_model *model, u32 now_us, u32 min_rtt_us,
		     u32 delivered)
{
	*model = (struct cbbr_model) {
		.min_rtt_us = min_rtt_us,
		.min_rtt_stamp_us = now_us,
		.round_end = delivered,
		.mode = CBBR_STARTUP,
	};
	cbbr_aggregation_restart(&model->aggregation, now_us);
}

u32 cbbr_model_inflight(const struct cbbr_model *model, u32 gain, u32 mss)
{
	u64 bdp = mptcp_bytes_in(cbbr_model_bw(model), model->min_rtt_us);
	u32 packets = CBBR_INITIAL_CWND;

	if (model->min_rtt_us) {
		u64 bytes = (bdp * (gain >> 8)) >> (MPTCP_FRACTION_BITS - 8);

		packets = mptcp_saturate(mptcp_div(bytes + mss - 1, mss));
		packets = mptcp_min(packets, CBBR_MAX_WINDOW);
	}
	packets += CBBR_BURSTS_IN_HOSTS *
		   mptcp_burst_segments(cbbr_model_rate(model), mss);
	/* An odd packet would wait for the receiver's delayed ACK. */
	packets += packets % 2;
	if (model->mode == CBBR_PROBE_BW && model->phase == CBBR_PHASE_PROBE)
		packets += CBBR_PROBE_PACKETS;
	return packets;
}

void cbbr_model_save_cwnd(struct cbbr_model *model, u32 cwnd)
{
	bool already_cut = model->loss_state != CBBR_NO_LOSS ||
			   model->mode == CBBR_PROBE_RTT;

	model->good_cwnd = already_cut ? mptcp_max(model->good_cwnd, cwnd) : cwnd;
}

/* A random phase keeps flows out of step; not the drain, as no probe came. */
static void cbbr_enter_probe_bw(struct cbbr_model *model, u32 now_us,
				u32 random)
{
	model->mode = CBBR_PROBE_BW;
	model->phase = (CBBR_PHASE_CRUISE + random % (CBBR_PHASES - 1)) %
		       CBBR_PHASES;
	model->phase_start_us = now_us;
}

static void cbbr_update_round(struct cbbr_model *model,
			      const struct cbbr_ack *ack)
{
	model->new_round = ack->has_rate &&
			   !mptcp_before(ack->prior_delivered, model->round_end);
	if (!model->new_round)
		return;
	model->round_end = ack->delivered;
	model->conserving = 0;
	/* Or the first sample of the next spell, however poor, would replace the maximum. */
	if (!ack->paused)
		cbbr_bw_filter_next_round(&model->bw);
	cbbr_aggregation_next_round(&model->aggregation);
}

static void cbbr_update_bw(struct cbbr_model *model, const struct cbbr_ack *ack)
{
	bool was_policed = model->policer.detected;

	cbbr_policer_on_ack(&model->policer, ack, model->new_round);
	if (was_policed && !model->policer.detected &&
	    model->mode == CBBR_PROBE_BW)
		cbbr_enter_probe_bw(model, ack->now_us, ack->random);

	if (!ack->has_rate)
		return;
	/* A sender short of data proves only that the path can do this much. */
	if (!ack->app_limited || ack->rate >= model->bw.rate[0])
		cbbr_bw_filter_add(&model->bw, ack->rate);
	if (ack->pad_for_aggregation && ack->acked)
		cbbr_aggregation_add(&model->aggregation, ack,
				     cbbr_model_bw(model));
}

static bool cbbr_phase_is_over(const struct cbbr_model *model,
			       const struct cbbr_ack *ack)
{
	bool rtt_passed = ack->now_us - model->phase_start_us > model->min_rtt_us;
	u32 gain = cbbr_model_pacing_gain(model);

	if (gain == MPTCP_ONE || ack->timed_phases)
		return rtt_passed;
	if (gain < MPTCP_ONE)
		return rtt_passed || ack->prior_in_flight <=
		       cbbr_model_inflight(model, MPTCP_ONE, ack->mss);
	/* A probe lasts until its extra packets are out, or do not fit. */
	return rtt_passed && (ack->lost || ack->prior_in_flight >=
			      cbbr_model_inflight(model, gain, ack->mss));
}

static void cbbr_update_phase(struct cbbr_model *model,
			      const struct cbbr_ack *ack)
{
	u32 step = 1;

	if (model->mode != CBBR_PROBE_BW || !cbbr_phase_is_over(model, ack))
		return;
	/* Subflows that probed in step would look as if they shared a queue. */
	if (ack->vary_cycle && model->phase == CBBR_PHASE_CRUISE)
		step = ack->random % 3;
	model->phase = (model->phase + step) % CBBR_PHASES;
	model->phase_start_us = ack->now_us;
}

static void cbbr_update_plateau(struct cbbr_model *model,
				const struct cbbr_ack *ack)
{
	if (model->pipe_filled || !model->new_round ||
	    (ack->app_limited && !ack->end_startup))
		return;
	if (model->bw.rate[0] >=
	    mptcp_scale(model->plateau_bw, CBBR_STARTUP_GROWTH)) {
		model->plateau_bw = model->bw.rate[0];
		model->plateau_rounds = 0;
	} else if (++model->plateau_rounds == CBBR_PLATEAU_ROUNDS) {
		model->pipe_filled = 1;
	}
}

static void cbbr_update_startup(struct cbbr_model *model,
				const struct cbbr_ack *ack)
{
	cbbr_update_plateau(model, ack);
	if (model->mode == CBBR_STARTUP && model->pipe_filled)
		model->mode = CBBR_DRAIN;
	if (model->mode == CBBR_DRAIN &&
	    ack->in_flight <= cbbr_model_inflight(model, MPTCP_ONE, ack->mss))
		cbbr_enter_probe_bw(model, ack->now_us, ack->random);
}

static void cbbr_try_leave_probe_rtt(struct cbbr_model *model, u32 now_us,
				     u32 random)
{
	if (now_us - model->phase_start_us <= CBBR_PROBE_RTT_US)
		return;
	model->min_rtt_stamp_us = now_us;
	model->restore_cwnd = 1;
	if (model->pipe_filled)
		cbbr_enter_probe_bw(model, now_us, random);
	else
		model->mode = CBBR_STARTUP;
}

static void cbbr_update_probe_rtt(struct cbbr_model *model,
				  const struct cbbr_ack *ack)
{
	if (model->holding) {
		model->held_a_round |= model->new_round;
		if (model->held_a_round)
			cbbr_try_leave_probe_rtt(model, ack->now_us,
						 ack->random);
	} else if (ack->in_flight <= CBBR_MIN_CWND) {
		model->holding = 1;
		model->held_a_round = 0;
		model->phase_start_us = ack->now_us;
		model->round_end = ack->delivered;
	}
}

static void cbbr_update_min_rtt(struct cbbr_model *model,
				const struct cbbr_ack *ack)
{
	bool expired;

	/* A flow that is short of data and meets no queue has no need of PROBE_RTT. */
	if (ack->app_limited && ack->rtt_us && model->mode != CBBR_PROBE_RTT &&
	    ack->rtt_us <= mptcp_scale(model->min_rtt_us, CBBR_NO_QUEUE))
		model->min_rtt_stamp_us = ack->now_us;
	expired = ack->now_us - model->min_rtt_stamp_us > CBBR_MIN_RTT_LIFE_US;

	if (ack->rtt_us && (!model->min_rtt_us ||
			    ack->rtt_us < model->min_rtt_us ||
			    (expired && !ack->delayed))) {
		model->min_rtt_us = ack->rtt_us;
		model->min_rtt_stamp_us = ack->now_us;
	}
	/* After idling, and under a thin stream, the flow has no queue to empty. */
	if (expired && !model->restarting && !ack->thin && model->mode != CBBR_PROBE_RTT) {
		cbbr_model_save_cwnd(model, ack->cwnd);
		model->mode = CBBR_PROBE_RTT;
		model->holding = 0;
	}
	if (model->mode == CBBR_PROBE_RTT)
		cbbr_update_probe_rtt(model, ack);
}

void cbbr_model_on_ack(struct cbbr_model *model, const struct cbbr_ack *ack)
{
	cbbr_update_round(model, ack);
	cbbr_update_bw(model, ack);
	cbbr_update_phase(model, ack);
	cbbr_update_startup(model, ack);
	cbbr_update_min_rtt(model, ack);
	if (ack->acked)
		model->restarting = 0;
}

void cbbr_model_on_restart(struct cbbr_model *model, u32 now_us, u32 random)
{
	model->restarting = 1;
	cbbr_aggregation_restart(&model->aggregation, now_us);
	if (model->mode == CBBR_PROBE_RTT && model->holding)
		cbbr_try_leave_probe_rtt(model, now_us, random);
}

/* A timeout ends a round, with a loss, and says nothing about the plateau. */
void cbbr_model_on_timeout(struct cbbr_model *model, u32 now_us, u32 mss)
{
	const struct cbbr_ack loss = { .now_us = now_us, .mss = mss, .lost = 1 };
	u32 respite_us = mptcp_min(CBBR_RESPITE_US + 2 * model->min_rtt_us,
				   CBBR_MIN_RTT_LIFE_US);

	model->loss_state = CBBR_TIMEOUT_RECOVERY;
	model->plateau_bw = 0;
	/*
	 * With PROBE_RTT's four packets, TCP could not find the rest of its
	 * losses, and would wait for a timeout that the outage has stretched.
	 */
	if (now_us - model->min_rtt_stamp_us > CBBR_MIN_RTT_LIFE_US - respite_us)
		model->min_rtt_stamp_us = now_us - (CBBR_MIN_RTT_LIFE_US - respite_us);
	cbbr_policer_on_ack(&model->policer, &loss, true);
}

/* The losses were not real, so neither is what we concluded from them. */
void cbbr_model_on_undo(struct cbbr_model *model)
{
	model->plateau_bw = 0;
	model->plateau_rounds = 0;
	cbbr_policer_forget(&model->policer);
}
