/* SPDX-License-Identifier: GPL-2.0 */
/*
 * One subflow of a coupled connection: turns the path model, which describes a
 * whole flow, and the subflow's beta into its pacing rate and window.
 *
 * For each ACK: cbbr_coupled_learn(), then cbbr_coupled_share() if it asks for
 * that, then cbbr_coupled_control().
 */
#ifndef _CBBR_COUPLED_H
#define _CBBR_COUPLED_H

#include "ceiling.h"
#include "coupling.h"
#include "latecomer.h"
#include "luck.h"
#include "shadow.h"

/* Above this, the subflow's own probe reaches the link's rate: no ceiling. */
#define CBBR_NEARLY_WHOLE	(MPTCP_ONE * 31 / 32)

/**
 * struct cbbr_coupled - under the subflow's lock
 * @shadow:		the weights of its packets
 * @ceiling:		the most that its path delivers
 * @latecomer:		what it has to make up for
 * @luck:		what its few packets would let it gain
 * @new_phase:		the last ACK changed the mode, the phase or the train
 * @as_published:	run the printed algorithm; the caller sets it
 * @was_alone:		the path was idle, and the shadow has not made way since
 * @end_startup:	see struct cbbr_ack; the caller sets it
 * @redundant:		it carries only copies; the caller sets it
 * @fair_rate:		what a whole flow gets on its path
 * @srtt_us:		its smoothed RTT, without the samples that mislead TCP's
 * @beta:		its mean rate over its bandwidth
 * @alpha:		its cruising gain in this phase
 * @whole_cwnd:		the window of the shadow flow, times CBBR_PACKET
 * @last_cwnd:		the real window as we left it, to notice TCP's own changes
 */
struct cbbr_coupled {
	struct cbbr_shadow shadow;
	struct cbbr_ceiling ceiling;
	struct cbbr_latecomer latecomer;
	struct cbbr_luck luck;
	bool new_phase : 1;
	bool as_published : 1;
	bool was_alone : 1;
	bool end_startup : 1;
	bool redundant : 1;
	u32 fair_rate;
	u32 srtt_us;
	u32 beta;
	s32 alpha;
	u32 whole_cwnd;
	u32 last_cwnd;
};

void cbbr_coupled_init(struct cbbr_coupled *coupled,
		       const struct cbbr_model *model, u32 sent, u32 delivered);

static inline bool cbbr_is_shadowed(const struct cbbr_coupled *coupled,
				    const struct cbbr_model *model)
{
	return !coupled->as_published && model->mode == CBBR_PROBE_BW &&
	       coupled->alpha < (s32)CBBR_NEARLY_WHOLE;
}

/* Whether its bandwidth is a share of the link's rate, and so a noisy figure. */
static inline bool cbbr_is_contended(const struct cbbr_coupled *coupled,
				     const struct cbbr_model *model)
{
	return !coupled->as_published &&
	       !cbbr_ceiling_reached(&coupled->ceiling, cbbr_model_bw(model));
}

/* The shadow flow's window times CBBR_PACKET, given that the real one is @cwnd. */
u32 cbbr_coupled_whole_cwnd(const struct cbbr_coupled *coupled, u32 cwnd);

/* From now on it sends @beta of its bandwidth, out of the connection's @total. */
void cbbr_coupled_share(struct cbbr_coupled *coupled, const struct cbbr_ack *ack,
			u32 beta, u32 total);

struct cbbr_control cbbr_coupled_control(struct cbbr_coupled *coupled,
					 const struct cbbr_model *model,
					 const struct cbbr_ack *ack,
					 const struct cbbr_flight *flight);

/* The subflow's rate in @phase of PROBE_BW. */
u32 cbbr_phase_rate(const struct cbbr_coupled *coupled, const struct cbbr_model *model,
		    const struct cbbr_ack *ack, unsigned int phase);

#endif /* _CBBR_COUPLED_H */
