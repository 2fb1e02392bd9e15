/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The path model: BBR version 1 for a single flow.
 *
 * A path is two numbers: its bandwidth, the highest delivery rate of the last
 * ten rounds, and its RTT without a queue, the lowest of the last ten seconds.
 * The flow is paced at a gain times the bandwidth, and keeps at most a gain
 * times their product (the BDP) in flight. One number can be seen only when the
 * pipe is full and the other only when the queue is empty, so the gains vary:
 *
 *   STARTUP ---> DRAIN ---> PROBE_BW <---> PROBE_RTT
 *
 * STARTUP    doubles the rate each round, until three rounds bring no growth.
 * DRAIN      empties the queue that this left.
 * PROBE_BW   cycles through eight phases of about one RTT: it probes at 1.25,
 *            drains at 0.75, and cruises six times at 1.
 * PROBE_RTT  holds four packets in flight for 200 ms. Any mode enters it when
 *            the RTT is ten seconds old; it returns to STARTUP if that was cut
 *            short.
 */
#ifndef _CBBR_MODEL_H
#define _CBBR_MODEL_H

#include "filter.h"
#include "policer.h"

enum cbbr_mode {
	CBBR_STARTUP,
	CBBR_DRAIN,
	CBBR_PROBE_BW,
	CBBR_PROBE_RTT,
};

enum cbbr_phase {
	CBBR_PHASE_PROBE,
	CBBR_PHASE_DRAIN,
	CBBR_PHASE_CRUISE,	/* the first of six */
	CBBR_PHASES = 8,
};

/* 2 / ln 2, the least gain that doubles the delivery rate each round. */
#define CBBR_STARTUP_GAIN	(MPTCP_ONE * 2885 / 1000)
/* Undoes in one round the queue that one round of STARTUP builds. */
#define CBBR_DRAIN_GAIN		(MPTCP_ONE * 1000 / 2885)
/* How far the probe goes above the bandwidth, and the drain below it. */
#define CBBR_PROBE_STEP		(MPTCP_ONE / 4)
/* Two packets for each of two ACKs: the least that keeps ACKs coming. */
#define CBBR_MIN_CWND		4U
#define CBBR_INITIAL_CWND	10U
/* Six gigabytes, and leaves room to count in fractions of packets. */
#define CBBR_MAX_WINDOW		0x400000U
#define CBBR_MIN_RTT_LIFE_US	(10 * MPTCP_SECOND)

/**
 * struct cbbr_model - lives in the socket's private room, under its lock
 * @bw:			recent delivery rates
 * @aggregation:	recent clumps of ACKs
 * @policer:		recent lossy intervals
 * @min_rtt_us:		the lowest recent RTT, or 0 before the first
 * @min_rtt_stamp_us:	when that was measured
 * @phase_start_us:	when this phase, or the hold of PROBE_RTT, began
 * @round_end:		the round ends with a packet sent at this delivered count
 * @plateau_bw:		the bandwidth when STARTUP last saw it grow
 * @good_cwnd:		the window to return to after recovery or PROBE_RTT
 * @mode:		an enum cbbr_mode
 * @phase:		an enum cbbr_phase, in PROBE_BW
 * @loss_state:		the enum cbbr_loss_state of the last ACK
 * @plateau_rounds:	rounds since @plateau_bw was set
 * @pipe_filled:	STARTUP has found the bandwidth
 * @new_round:		the last ACK began a round
 * @conserving:		first round of recovery: one packet out for each one in
 * @restarting:		sending has resumed after idling, and no ACK came yet
 * @holding:		PROBE_RTT has brought the flight down
 * @held_a_round:	and a round has passed since
 * @restore_cwnd:	PROBE_RTT has ended, and @good_cwnd is due
 */
struct cbbr_model {
	struct cbbr_bw_filter bw;
	struct cbbr_aggregation aggregation;
	struct cbbr_policer policer;
	u32 min_rtt_us;
	u32 min_rtt_stamp_us;
	u32 phase_start_us;
	u32 round_end;
	u32 plateau_bw;
	u32 good_cwnd;
	u32 mode : 2;
	u32 phase : 3;
	u32 loss_state : 2;
	u32 plateau_rounds : 2;
	u32 pipe_filled : 1;
	u32 new_round : 1;
	u32 conserving : 1;
	u32 restarting : 1;
	u32 holding : 1;
	u32 held_a_round : 1;
	u32 restore_cwnd : 1;
};

static inline u32 cbbr_model_bw(const struct cbbr_model *model)
{
	return model->policer.detected ? model->policer.rate : model->bw.rate[0];
}

/* @min_rtt_us is what the handshake measured, or 0. */
void cbbr_model_init(struct cbbr_model *model, u32 now_us, u32 min_rtt_us,
		     u32 delivered);
void cbbr_model_on_ack(struct cbbr_model *model, const struct cbbr_ack *ack);
void cbbr_model_on_restart(struct cbbr_model *model, u32 now_us, u32 random);
void cbbr_model_on_timeout(struct cbbr_model *model, u32 now_us, u32 mss);
void cbbr_model_on_undo(struct cbbr_model *model);

/* Packets in flight that it takes to keep @gain times the BDP on the path. */
u32 cbbr_model_inflight(const struct cbbr_model *model, u32 gain, u32 mss);

/* Call before loss recovery or PROBE_RTT cuts @cwnd. */
void cbbr_model_save_cwnd(struct cbbr_model *model, u32 cwnd);

/* Makes the next ACK start PROBE_RTT. */
static inline void cbbr_model_doubt_min_rtt(struct cbbr_model *model, u32 now_us)
{
	model->min_rtt_stamp_us = now_us - CBBR_MIN_RTT_LIFE_US - 1;
}

static inline void cbbr_model_resume_startup(struct cbbr_model *model)
{
	model->mode = CBBR_STARTUP;
	model->pipe_filled = 0;
	model->plateau_bw = 0;
	model->plateau_rounds = 0;
}

static inline bool cbbr_model_sees_queue(const struct cbbr_model *model, u32 rtt_us)
{
	return rtt_us > mptcp_scale(model->min_rtt_us, CBBR_QUEUE_FACTOR);
}

static inline u32 cbbr_phase_gain(unsigned int phase)
{
	if (phase == CBBR_PHASE_PROBE)
		return MPTCP_ONE + CBBR_PROBE_STEP;
	if (phase == CBBR_PHASE_DRAIN)
		return MPTCP_ONE - CBBR_PROBE_STEP;
	return MPTCP_ONE;
}

/* A policed flow does not probe. */
static inline unsigned int cbbr_model_phase(const struct cbbr_model *model)
{
	if (model->policer.detected)
		return CBBR_PHASE_CRUISE;
	return model->phase;
}

/* The next phase with another gain. */
static inline unsigned int cbbr_model_next_phase(const struct cbbr_model *model)
{
	if (model->policer.detected)
		return CBBR_PHASE_CRUISE;
	if (model->phase >= CBBR_PHASE_CRUISE)
		return CBBR_PHASE_PROBE;
	return model->phase + 1;
}

static inline u32 cbbr_model_pacing_gain(const struct cbbr_model *model)
{
	if (model->mode == CBBR_STARTUP)
		return CBBR_STARTUP_GAIN;
	if (model->mode == CBBR_DRAIN)
		return CBBR_DRAIN_GAIN;
	return model->mode == CBBR_PROBE_BW ? cbbr_phase_gain(cbbr_model_phase(model)) : MPTCP_ONE;
}

static inline u32 cbbr_model_rate(const struct cbbr_model *model)
{
	return mptcp_scale(cbbr_model_bw(model), cbbr_model_pacing_gain(model));
}

#endif /* _CBBR_MODEL_H */
