/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A subflow joins some RTTs after its connection began, but stands in for a flow
 * that began with it. BBR takes minutes to even out how flows started, so two
 * accidents of being late have to be undone.
 *
 * Flows that started with the connection have doubled meanwhile, and STARTUP ends
 * at a fraction of their rate. The subflow gets a head start in return, as far as
 * a train shows room for it, or a second STARTUP finds some.
 *
 * Or they have built a queue, which the subflow takes for part of the path. Its
 * window is then too large, so it may not grow until it has probed the RTT.
 */
#ifndef _CBBR_LATE_START_H
#define _CBBR_LATE_START_H

#include "../bbr/model.h"
#include "bottleneck.h"

/**
 * struct cbbr_late_start - all zeroes for a connection's first subflow
 * @rtt_us:	that of the handshake, then the settled minimum; 0 after PROBE_RTT
 * @fell_us:	when the minimum last fell. The model's stamp also moves when it is confirmed
 * @held_bw:	the bandwidth that it is held to, or 0
 * @goal_bw:	the bandwidth at which its second STARTUP ends, or 0
 * @head_start:	the factor that it is still owed, scaled by 256; or 0
 * @trains:	how many it has sent for that
 * @raced:	a queue grew during its STARTUP
 * @met_queue:	its handshake waited in a queue
 * @settled:	@rtt_us is the settled minimum
 */
struct cbbr_late_start {
	u32 rtt_us;
	u32 fell_us;
	u32 held_bw;
	u32 goal_bw;
	u16 head_start;
	u8 trains;
	bool raced : 1;
	bool met_queue : 1;
	bool settled : 1;
};

void cbbr_late_start_init(struct cbbr_late_start *late, u32 opened_us, u32 now_us, u32 rtt_us);

static inline bool cbbr_late_start_wants_train(const struct cbbr_late_start *late)
{
	return late->head_start && late->raced;
}

/* What @bw would be with all of the head start. */
u32 cbbr_late_start_target(const struct cbbr_late_start *late, u32 bw);

/* The bandwidth to go on with, now that its @train has arrived. */
u32 cbbr_late_start_catch_up(struct cbbr_late_start *late, u32 bw,
			     const struct cbbr_train *train);

/* Instead, if its train was lost: @model goes back to STARTUP to win the head start. */
void cbbr_late_start_retry(struct cbbr_late_start *late, struct cbbr_model *model, u32 mss);

/* Call before @model sees @ack, while @late->rtt_us is set. May start PROBE_RTT. */
void cbbr_late_start_watch(struct cbbr_late_start *late, struct cbbr_model *model,
			   const struct cbbr_ack *ack);

/* The highest sample that it may believe on a busy link of @link_rate. */
u32 cbbr_late_start_limit(const struct cbbr_late_start *late, u32 link_rate);

#endif /* _CBBR_LATE_START_H */
