// SPDX-License-Identifier: GPL-2.0
#include "late_start.h"

#define CBBR_HEAD_START_ONE	256U
/* Less than a doubling a round: STARTUP's last rounds make some of it up. */
#define CBBR_HEAD_START_PER_RTT	(CBBR_HEAD_START_ONE * 5 / 4)
#define CBBR_MAX_HEAD_START	(6 * CBBR_HEAD_START_ONE)
/* By then, flows that started with the connection have left STARTUP. */
#define CBBR_RACE_RTTS		16U
/* A train may be too slow to find the link's rate. */
#define CBBR_CATCH_UP_TRAINS	3U
/* About what BBR's STARTUP wins of a busy link when the others stand still. */
#define CBBR_NEWCOMERS_PART	(MPTCP_ONE * 3 / 8)
/* Outlasts the others' DRAIN, which empties the queue as PROBE_RTT does. */
#define CBBR_SETTLING_US	(2 * MPTCP_SECOND)

void cbbr_late_start_init(struct cbbr_late_start *late, u32 opened_us, u32 now_us, u32 rtt_us)
{
	u32 late_us = now_us - opened_us;
	u64 owed = mptcp_div((u64)late_us * CBBR_HEAD_START_PER_RTT, rtt_us);

	*late = (struct cbbr_late_start) { .rtt_us = rtt_us, .fell_us = now_us };
	if (late_us < (u64)rtt_us * CBBR_RACE_RTTS)
		late->head_start = mptcp_min(CBBR_HEAD_START_ONE + owed,
					     CBBR_MAX_HEAD_START);
}

u32 cbbr_late_start_target(const struct cbbr_late_start *late, u32 bw)
{
	if (!cbbr_late_start_wants_train(late))
		return bw;
	return mptcp_saturate((u64)bw * late->head_start / CBBR_HEAD_START_ONE);
}

u32 cbbr_late_start_catch_up(struct cbbr_late_start *late, u32 bw,
			     const struct cbbr_train *train)
{
	u32 room = mptcp_scale(train->rate, CBBR_NEWCOMERS_PART);
	u32 lifted = mptcp_min(cbbr_late_start_target(late, bw), room);

	if (lifted > bw)
		late->head_start = mptcp_div((u64)late->head_start * bw, lifted);
	if (++late->trains == CBBR_CATCH_UP_TRAINS ||
	    late->head_start <= CBBR_HEAD_START_ONE || (train->batches && lifted <= bw))
		late->head_start = 0;
	return mptcp_max(lifted, bw);
}

/* The others' losses may have ended its first STARTUP below the initial window. */
void cbbr_late_start_retry(struct cbbr_late_start *late, struct cbbr_model *model, u32 mss)
{
	u32 least = mptcp_rate_of((u64)CBBR_INITIAL_CWND * mss, model->min_rtt_us);

	late->goal_bw = cbbr_late_start_target(late, mptcp_max(cbbr_model_bw(model), least));
	late->head_start = 0;
	cbbr_model_resume_startup(model);
}

/* One sample tells, as a radio's jitter keeps the mean above the minimum for good. */
static bool cbbr_queue_is_gone(const struct cbbr_late_start *late, const struct cbbr_model *model,
			       const struct cbbr_ack *ack)
{
	return (late->settled || ack->app_limited) && ack->rtt_us &&
	       ack->rtt_us <= mptcp_scale(model->min_rtt_us, CBBR_QUEUE_FACTOR);
}

void cbbr_late_start_watch(struct cbbr_late_start *late, struct cbbr_model *model,
			   const struct cbbr_ack *ack)
{
	bool fallen = mptcp_scale(model->min_rtt_us, CBBR_QUEUE_FACTOR) < late->rtt_us;

	if (model->mode == CBBR_PROBE_RTT) {
		*late = (struct cbbr_late_start) { .rtt_us = 0 };
		return;
	}
	if (ack->rtt_us && ack->rtt_us < model->min_rtt_us)
		late->fell_us = ack->now_us;
	if (late->goal_bw && cbbr_model_bw(model) >= late->goal_bw)
		model->pipe_filled = 1;
	if (model->mode == CBBR_STARTUP)
		late->raced |= ack->srtt_us > mptcp_scale(late->rtt_us, CBBR_QUEUE_FACTOR);
	if (model->mode != CBBR_PROBE_BW)
		return;

	/* The others are probing the RTT, and would leave us the whole link. */
	if (fallen && late->settled)
		cbbr_model_doubt_min_rtt(model, ack->now_us);
	late->met_queue |= fallen;
	if (cbbr_queue_is_gone(late, model, ack)) {
		late->met_queue = false;
		late->held_bw = 0;
	} else if (late->met_queue && !late->held_bw && !cbbr_late_start_wants_train(late)) {
		late->held_bw = cbbr_model_bw(model);
	}
	if (!late->settled && ack->now_us - late->fell_us > CBBR_SETTLING_US) {
		late->rtt_us = model->min_rtt_us;
		late->settled = true;
	}
}

u32 cbbr_late_start_limit(const struct cbbr_late_start *late, u32 link_rate)
{
	if (!late->held_bw)
		return MPTCP_INFINITE;
	return mptcp_max(late->held_bw, mptcp_scale(link_rate, CBBR_NEWCOMERS_PART));
}
