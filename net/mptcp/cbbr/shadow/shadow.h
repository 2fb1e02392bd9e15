/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The shadow flow: the whole TCP BBR flow that a subflow is a part of.
 *
 * A subflow that sends less than its share of a bottleneck measures less, and the
 * coupling then lowers its rate again. So the path model is shown a whole flow, whose
 * other packets are only imagined. They meet the delay and the loss of the real ones,
 * and the model arrives at the bandwidth that a whole flow would get.
 *
 * shadow.c takes each ACK up to the whole flow; control.c takes its rate and window
 * back down.
 */
#ifndef _CBBR_SHADOW_H
#define _CBBR_SHADOW_H

#include "bias.h"
#include "late_start.h"
#include "verification.h"
#include "weights.h"

/* Above this, the subflow's own probe reaches the link's rate. */
#define CBBR_NEARLY_WHOLE	(MPTCP_ONE * 31 / 32)

/**
 * struct cbbr_shadow - under the subflow's lock
 * @weights:		how many packets of the whole flow each real one stands for
 * @bottleneck:		the most that its path delivers
 * @verification:	how much of that is borne out
 * @late_start:		what it has to make up for
 * @bias:		by how much its few packets distort the samples
 * @new_phase:		the last ACK changed the mode, the phase or the train
 * @end_startup:	see struct cbbr_ack; the caller sets it
 * @redundant:		it carries only copies; the caller sets it
 * @fair_rate:		what a whole flow gets on its path
 * @idle_rate:		@fair_rate when the path was last idle; 0 once the shadow has made way
 * @undo_rate:		@fair_rate when a long RTT was first taken for a slow link; or 0
 * @srtt_us:		its smoothed RTT, without the samples that mislead TCP's
 * @beta:		its mean rate over its bandwidth
 * @alpha:		its cruising gain in this phase
 * @whole_cwnd:		the window of the whole flow, times CBBR_PACKET
 * @last_cwnd:		the real window as we left it, to notice TCP's own changes
 */
struct cbbr_shadow {
	struct cbbr_weights weights;
	struct cbbr_bottleneck bottleneck;
	struct cbbr_verification verification;
	struct cbbr_late_start late_start;
	struct cbbr_bias bias;
	bool new_phase : 1;
	bool end_startup : 1;
	bool redundant : 1;
	u32 fair_rate;
	u32 idle_rate;
	u32 undo_rate;
	u32 srtt_us;
	u32 beta;
	u32 alpha;
	u32 whole_cwnd;
	u32 last_cwnd;
};

void cbbr_shadow_init(struct cbbr_shadow *shadow, const struct cbbr_model *model,
		      u32 sent, u32 delivered);

/*
 * Updates @model and the smoothed RTT in @ack, and leaves the whole flow's counts in
 * @flight. Returns whether it is time to work out beta again.
 */
bool cbbr_shadow_on_ack(struct cbbr_shadow *shadow, struct cbbr_model *model,
			struct cbbr_ack *ack, struct cbbr_flight *flight);

/* What a whole flow would get on its path now. */
u32 cbbr_shadow_rate(const struct cbbr_shadow *shadow, const struct cbbr_model *model);

/* The whole flow's window times CBBR_PACKET, given that the real one is @cwnd. */
u32 cbbr_shadow_cwnd(const struct cbbr_shadow *shadow, u32 cwnd);

/* Whether some of the whole flow's packets are imagined. */
static inline bool cbbr_is_partial(const struct cbbr_shadow *shadow,
				   const struct cbbr_model *model)
{
	return model->mode == CBBR_PROBE_BW && shadow->alpha < CBBR_NEARLY_WHOLE;
}

/* In a queue, the verified rate may be just a share, which a flow's peak exceeds. */
static inline u32 cbbr_link_rate(const struct cbbr_shadow *shadow)
{
	const struct cbbr_verification *verification = &shadow->verification;

	return verification->calm && cbbr_trains_mislead(verification, shadow->bottleneck.rate) ?
	       verification->rate : shadow->bottleneck.rate;
}

/* Whether its bandwidth is a share of the link's rate, and so a noisy figure. */
static inline bool cbbr_is_contended(const struct cbbr_shadow *shadow,
				     const struct cbbr_model *model)
{
	return cbbr_model_bw(model) < mptcp_scale(cbbr_link_rate(shadow), CBBR_SAME_RATE);
}

#endif /* _CBBR_SHADOW_H */
