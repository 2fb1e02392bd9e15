// SPDX-License-Identifier: GPL-2.0
#include "health.h"

/* Links that batch their packets pause this long in good health. */
#define ARP_MIN_SLACK_US	(10 * MPTCP_MS)
/* A lone packet waits for Linux's delayed ACK, and for a timer tick. */
#define ARP_DELAYED_ACK_US	(50 * MPTCP_MS)
/* Beyond silence: TCP's first retransmission has had its chance by then. */
#define ARP_FAILURE_US		(300 * MPTCP_MS)
#define ARP_LOSS_MEMORY_US	(10 * MPTCP_SECOND)
/* Losses at most this far apart make a run, which is chronic after that long. */
#define ARP_LOSS_GAP_RTTS	3U
#define ARP_CHRONIC_RTTS	8U

static u32 arp_silence_us(const struct arp_subflow *subflow)
{
	u32 slack_us = mptcp_max(subflow->srtt_us / 4, ARP_MIN_SLACK_US);

	/* After an outage, TCP's deviation is of the outage's length. */
	slack_us = mptcp_max(slack_us, 4 * mptcp_min(subflow->rtt_deviation_us,
						     subflow->srtt_us / 2));
	if (subflow->in_flight <= 1)
		slack_us += ARP_DELAYED_ACK_US;
	return subflow->srtt_us + slack_us;
}

static u32 arp_failure_us(const struct arp_subflow *subflow)
{
	return arp_silence_us(subflow) + subflow->srtt_us + ARP_FAILURE_US;
}

static bool arp_has_just_lost(const struct arp_health *health,
			      const struct arp_subflow *subflow, u32 now_us)
{
	u32 held_us = mptcp_ahead(now_us, health->lossy_until_us);

	return held_us &&
	       (ARP_LOSS_MEMORY_US - held_us) / ARP_LOSS_GAP_RTTS < subflow->srtt_us;
}

static bool arp_run_is_long(const struct arp_health *health,
			    const struct arp_subflow *subflow, u32 now_us)
{
	return (now_us - health->losing_since_us) / ARP_CHRONIC_RTTS > subflow->srtt_us;
}

void arp_health_init(struct arp_health *health,
		     const struct arp_subflow *subflow, u32 now_us)
{
	*health = (struct arp_health) {
		.heard_us = now_us,
		.lossy_until_us = now_us,
		.losing_since_us = now_us,
		.delivered = subflow->delivered,
		.lost = subflow->lost,
	};
}

void arp_health_update(struct arp_health *health,
		       const struct arp_subflow *subflow, u32 now_us)
{
	bool owes_nothing = !subflow->in_flight && !subflow->to_repair;

	if (owes_nothing)
		health->heard_us = now_us + subflow->wait_us;
	else if (subflow->delivered != health->delivered)
		health->heard_us = now_us;

	/* TCP may take the timeout for spurious, and find its holes only later. */
	if (subflow->timed_out)
		health->mended_seq = subflow->snd_nxt;
	health->mending = (health->mending || subflow->timed_out) &&
			  mptcp_before(subflow->snd_una, health->mended_seq);

	health->silent = subflow->timed_out ||
			 (health->silent && subflow->repairing &&
			  subflow->to_repair) ||
			 mptcp_ahead(health->heard_us, now_us) >=
			 arp_silence_us(subflow);

	if (health->silent || subflow->in_startup || !arp_has_just_lost(health, subflow, now_us))
		health->losing_since_us = now_us;
	if (health->silent || subflow->lost != health->lost)
		health->lossy_until_us = now_us + ARP_LOSS_MEMORY_US;
	else if (health->lossy_until_us - now_us > ARP_LOSS_MEMORY_US)
		health->lossy_until_us = now_us;	/* before it can wrap */

	/* A trickle of copies loses too seldom to make a run, so the mark has to last. */
	health->chronic = health->lossy_until_us != now_us &&
			  (health->chronic || arp_run_is_long(health, subflow, now_us));
	health->delivered = subflow->delivered;
	health->lost = subflow->lost;
}

bool arp_has_failed(const struct arp_path *path, u32 now_us)
{
	return path->health.silent &&
	       mptcp_ahead(path->health.heard_us, now_us) >=
	       arp_failure_us(&path->subflow);
}

u32 arp_health_patience_us(const struct arp_path *path, u32 now_us)
{
	const struct arp_subflow *subflow = &path->subflow;
	u32 limit_us = path->health.silent ? arp_failure_us(subflow) :
					     arp_silence_us(subflow);

	if (arp_has_failed(path, now_us) ||
	    !(subflow->in_flight || subflow->queued || subflow->to_repair))
		return MPTCP_INFINITE;
	return mptcp_ahead(now_us, path->health.heard_us + limit_us);
}
