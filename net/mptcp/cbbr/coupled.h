/* SPDX-License-Identifier: GPL-2.0 */
/*
 * One subflow of a coupled connection: turns the path model, which describes a
 * whole flow, and the subflow's beta into its pacing rate and window.
 *
 * For each ACK: cbbr_coupled_learn(), then a new beta if it asks for one, then
 * cbbr_coupled_control().
 */
#ifndef _CBBR_COUPLED_H
#define _CBBR_COUPLED_H

#include <net/mptcp_cbbr.h>

#include "ceiling.h"
#include "coupling.h"
#include "luck.h"
#include "shadow.h"

/**
 * struct cbbr_coupled - under the subflow's lock
 * @shadow:		the weights of its packets
 * @ceiling:		the most that its path delivers
 * @luck:		what its few packets would let it gain
 * @fair_rate:		what a whole flow gets on its path
 * @srtt_us:		its smoothed RTT, without the samples that mislead TCP's
 * @beta:		its mean rate over its bandwidth; the caller sets it
 * @alpha:		its cruising gain in this phase
 * @whole_cwnd:		the window of the shadow flow
 * @last_cwnd:		the real window as we left it, to notice TCP's own changes
 * @new_phase:		the last ACK changed the mode, the phase or the train
 * @as_published:	run the printed algorithm; the caller sets it
 */
struct cbbr_coupled {
	struct cbbr_shadow shadow;
	struct cbbr_ceiling ceiling;
	struct cbbr_luck luck;
	u32 fair_rate;
	u32 srtt_us;
	u32 beta;
	s32 alpha;
	u32 whole_cwnd;
	u32 last_cwnd;
	bool new_phase;
	bool as_published;
};

void cbbr_coupled_init(struct cbbr_coupled *coupled,
		       const struct cbbr_model *model, u32 sent, u32 delivered);

/* Whether its bandwidth is a share of the link's rate, and so a noisy figure. */
static inline bool cbbr_is_contended(const struct cbbr_coupled *coupled,
				     const struct cbbr_model *model)
{
	return !coupled->as_published &&
	       !cbbr_ceiling_reached(&coupled->ceiling, cbbr_model_bw(model));
}

/* The shadow flow's window, given that the real one is @cwnd. */
u32 cbbr_coupled_whole_cwnd(const struct cbbr_coupled *coupled, u32 cwnd);

/*
 * Updates @model and the smoothed RTT in @ack, and leaves in @whole the ACK as
 * the model saw it. Returns whether it is time to work out beta again.
 */
bool cbbr_coupled_learn(struct cbbr_coupled *coupled, struct cbbr_model *model,
			struct cbbr_ack *ack, struct cbbr_ack *whole);

struct cbbr_control cbbr_coupled_control(struct cbbr_coupled *coupled,
					 const struct cbbr_model *model,
					 const struct cbbr_ack *ack,
					 const struct cbbr_ack *whole);

/* @snd_nxt is the subflow's next sequence number. */
struct mptcp_cbbr_forecast
cbbr_coupled_forecast(const struct cbbr_coupled *coupled,
		      const struct cbbr_model *model, const struct cbbr_ack *ack,
		      struct cbbr_control control, u32 snd_nxt);

#endif /* _CBBR_COUPLED_H */
