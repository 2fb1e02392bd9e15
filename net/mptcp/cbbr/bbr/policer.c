// SPDX-License-Identifier: GPL-2.0
#include "policer.h"

/* An interval is long enough to average over, and short enough to be steady. */
#define CBBR_POLICER_MIN_ROUNDS		4
#define CBBR_POLICER_MAX_ROUNDS		16
/* Rounds after which we look again, in case the policer has gone. */
#define CBBR_POLICER_TRUST_ROUNDS	48
/* Losses per delivered packet that count as heavy: about a fifth. */
#define CBBR_POLICER_LOSS		(MPTCP_ONE * 50 / 256)
/* Two rates are the same within an eighth, or within 4 kbit/s. */
#define CBBR_POLICER_TOLERANCE		(MPTCP_ONE / 8)
#define CBBR_POLICER_MIN_TOLERANCE	(4000 / 8 / MPTCP_RATE_UNIT)
#define CBBR_POLICER_MAX_LOST		0x3fffffU
#define CBBR_POLICER_MAX_STRETCH	8U

static void cbbr_policer_start_interval(struct cbbr_policer *policer,
					u32 now_us)
{
	policer->start_us = now_us;
	policer->delivered = 0;
	policer->lost = 0;
	policer->rounds = 0;
	policer->watching = 1;
}

void cbbr_policer_forget(struct cbbr_policer *policer)
{
	policer->rate = 0;
	policer->watching = 0;
	policer->detected = 0;
}

static bool cbbr_policer_same_rate(u32 previous, u32 rate)
{
	u32 gap = mptcp_max(previous, rate) - mptcp_min(previous, rate);

	return previous &&
	       gap <= mptcp_max(mptcp_scale(previous, CBBR_POLICER_TOLERANCE),
				CBBR_POLICER_MIN_TOLERANCE);
}

static void cbbr_policer_end_interval(struct cbbr_policer *policer,
				      const struct cbbr_ack *ack)
{
	u32 elapsed_us = ack->now_us - policer->start_us;
	u32 rate;

	if (!policer->delivered || elapsed_us < MPTCP_MS ||
	    (u64)policer->lost * MPTCP_ONE <
	    (u64)policer->delivered * CBBR_POLICER_LOSS)
		return;

	rate = mptcp_rate_of((u64)policer->delivered * ack->mss, elapsed_us);
	policer->detected = cbbr_policer_same_rate(policer->rate, rate);
	policer->rate = policer->detected ? policer->rate / 2 + rate / 2 : rate;
	cbbr_policer_start_interval(policer, ack->now_us);
}

/* Fewer real packets would show heavy loss by chance more often. */
static u32 cbbr_policer_stretch(const struct cbbr_ack *ack)
{
	u32 real = mptcp_max(MPTCP_ONE - ack->imagined,
			     MPTCP_ONE / CBBR_POLICER_MAX_STRETCH);

	return (MPTCP_ONE + real / 2) / real;
}

/* Intervals run from loss to loss: at both ends the bucket is empty. */
void cbbr_policer_on_ack(struct cbbr_policer *policer,
			 const struct cbbr_ack *ack, bool new_round)
{
	u32 stretch;

	if (policer->detected) {
		if (new_round && ++policer->rounds >= CBBR_POLICER_TRUST_ROUNDS)
			cbbr_policer_forget(policer);
		return;
	}
	if (ack->app_limited) {
		cbbr_policer_forget(policer);
		return;
	}
	if (!policer->watching) {
		if (ack->lost)
			cbbr_policer_start_interval(policer, ack->now_us);
		return;
	}

	stretch = cbbr_policer_stretch(ack);
	policer->delivered += ack->acked;
	policer->lost = mptcp_min(policer->lost + ack->lost,
				  CBBR_POLICER_MAX_LOST);
	policer->rounds += new_round;
	if (policer->rounds > CBBR_POLICER_MAX_ROUNDS * stretch)
		cbbr_policer_forget(policer);
	else if (policer->rounds >= CBBR_POLICER_MIN_ROUNDS * stretch && ack->lost)
		cbbr_policer_end_interval(policer, ack);
}
