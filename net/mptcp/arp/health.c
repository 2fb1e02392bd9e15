// SPDX-License-Identifier: GPL-2.0
#include "flight.h"
#include "health.h"

/* Links that batch their packets pause this long in good health. */
#define ARP_SLACK_US		(10 * MPTCP_MS)
/* A lone packet waits for Linux's delayed ACK, and for a timer tick. */
#define ARP_DELAYED_ACK_US	(50 * MPTCP_MS)
/* Beyond two RTTs: TCP's first retransmission has had its chance by then. */
#define ARP_FAILURE_US		(300 * MPTCP_MS)
/* While SACKs flow, TCP has this long for a hole: enough to lose its repair twice. */
#define ARP_REPAIR_RTTS		3U
/* BBR all but stops for this long, and an RTT at either end, to probe the RTT. */
#define ARP_PAUSE_US		(200 * MPTCP_MS)
/* Far short of the 36 minutes at which a past time would seem to lie ahead. */
#define ARP_LONGEST_SILENCE_US	(600 * MPTCP_SECOND)
#define ARP_OVERLOAD_LOSS	(MPTCP_ONE / 32)
#define ARP_LOSS_MEMORY_PACKETS	2048U

void arp_health_init(struct arp_health *health,
		     const struct arp_subflow *subflow, u32 now_us)
{
	*health = (struct arp_health) {
		.heard_us = now_us,
		.lost_us = now_us,
		.flight_limit = MPTCP_INFINITE,
		.delivered = subflow->delivered,
		.lost = subflow->lost,
	};
}

static bool arp_has_work(const struct arp_subflow *subflow)
{
	return subflow->in_flight || arp_bytes_to_send(subflow);
}

static u32 arp_ack_delay_us(const struct arp_subflow *subflow)
{
	return subflow->in_flight > 1 ? 0 :
	       mptcp_excess(subflow->min_rtt_us + ARP_DELAYED_ACK_US, subflow->srtt_us);
}

/*
 * A queue, however long it was foreseen to be, keeps the ACKs coming. Bulk is paced, so they are
 * spread over the RTT, one for every two packets. A thin stream's may all come at its end.
 */
static u32 arp_longest_ack_gap_us(const struct arp_connection *connection,
				  const struct arp_subflow *subflow)
{
	u32 acks = connection->bulk ? mptcp_max(subflow->in_flight / 2, 1) : 1;

	return mptcp_max(arp_tolerable_rtt_us(subflow) / acks, subflow->min_rtt_us);
}

/* A demoted subflow repairs at a trickle, however fast it has been so far. */
static bool arp_was_demoted_owing(const struct arp_connection *connection,
				  const struct arp_path *path)
{
	return connection->bulk && path->redundant && arp_ledger_owes(&path->ledger);
}

/* How long TCP may take over a repair or an RTT probe. */
static u32 arp_allowance_us(const struct arp_connection *connection, const struct arp_path *path)
{
	const struct arp_subflow *subflow = &path->subflow;

	if (arp_was_demoted_owing(connection, path))
		return 0;
	return subflow->has_holes ? ARP_REPAIR_RTTS * subflow->srtt_us :
				    ARP_PAUSE_US + 2 * subflow->srtt_us;
}

/* When the ACK for its oldest data should come. The ledger is not empty. */
static u32 arp_due_us(const struct arp_connection *connection, const struct arp_path *path)
{
	const struct arp_subflow *subflow = &path->subflow;
	u32 latest_due_us = subflow->last_sent_us + arp_excusable_rtt_us(subflow);
	u32 due_us = arp_ledger_at(&path->ledger, 0)->due_us;

	/* What it does send arrives on time: the delay is TCP's own, and ends by itself. */
	due_us += mptcp_min(mptcp_ahead(due_us, latest_due_us),
			    arp_allowance_us(connection, path));
	due_us -= mptcp_ahead(path->health.heard_us + arp_longest_ack_gap_us(connection, subflow),
			      due_us);
	return due_us + arp_ack_delay_us(subflow);
}

/*
 * What is overdue by some time can be expected to take as long again, less the
 * way back of its ACK. A copy needs the way out of the nearest other path. That
 * path's queue is no reason to wait: the receiver would stall for as much longer.
 */
static u32 arp_grace_us(const struct arp_connection *connection, const struct arp_path *path)
{
	u32 own_us = path->subflow.min_rtt_us;
	u32 other_us = connection->least_rtt_us[own_us == connection->least_rtt_us[0]];

	return own_us / 2 + other_us / 2 + ARP_SLACK_US;
}

static u32 arp_failure_us(const struct arp_subflow *subflow)
{
	return 2 * subflow->srtt_us + ARP_FAILURE_US;
}

/* It falls 99 times as slowly as it rises, and so settles where 1% of the time lies above. */
static void arp_track_tail(struct arp_health *health, u32 overdue_us, u32 elapsed_us, u32 most_us)
{
	u32 above_us = mptcp_min(mptcp_excess(overdue_us, arp_tail_us(health)), elapsed_us);
	u64 tail = health->tail + (u64)above_us * ARP_TAIL_ODDS;

	health->tail = mptcp_excess(mptcp_saturate(tail), elapsed_us - above_us);
	health->tail = mptcp_min(health->tail, mptcp_saturate((u64)most_us * ARP_TAIL_SCALE));
}

/* Losses within an RTT share one repair. */
static void arp_count_losses(struct arp_health *health, const struct arp_subflow *subflow,
			     u32 now_us)
{
	health->recent_packets += mptcp_min(subflow->delivered - health->delivered,
					    ARP_LOSS_MEMORY_PACKETS);
	if (subflow->lost != health->lost && !subflow->in_startup && !subflow->timed_out &&
	    now_us - health->lost_us > subflow->srtt_us) {
		health->recent_repairs += MPTCP_ONE;
		health->lost_us = now_us;
	}
	if (health->recent_packets > ARP_LOSS_MEMORY_PACKETS) {
		health->recent_packets /= 2;
		health->recent_repairs /= 2;
	}
}

u32 arp_repairing_share(const struct arp_health *health, u32 flight)
{
	return mptcp_min(mptcp_saturate(mptcp_div((u64)health->recent_repairs * flight,
						  health->recent_packets)), MPTCP_ONE);
}

bool arp_is_overloaded(const struct arp_path *path)
{
	return path->health.recent_repairs >=
	       mptcp_max(path->health.recent_packets, 1) * ARP_OVERLOAD_LOSS;
}

/* It is late only by its repairs, and no other path has a shorter RTT to do them in. */
static bool arp_repairs_soonest(const struct arp_connection *connection,
				const struct arp_path *path)
{
	const struct arp_path *other;

	if (path->health.quiet || !path->subflow.has_holes)
		return false;
	arp_for_each_path(other, connection)
		if (other->subflow.srtt_us + ARP_SLACK_US < path->subflow.srtt_us)
			return false;
	return true;
}

/*
 * On overloaded links lateness is the rule, and copies only add to the load. There
 * they are kept to the connection's credit, and TCP gets the time to repair the rest.
 * A redundant subflow would do that at a trickle.
 */
static bool arp_resending_pays(const struct arp_connection *connection, const struct arp_path *path)
{
	return connection->credit >= 0 || !connection->bulk || path->redundant ||
	       arp_has_failed(path, connection->now_us) ||
	       !(arp_is_overloaded(path) || arp_repairs_soonest(connection, path));
}

/* A copy has to pass a queue too. Where all links are full, it would only add to the load. */
static bool arp_has_way_round(const struct arp_connection *connection, const struct arp_path *path,
			      u32 grace_us)
{
	const struct arp_path *other;

	arp_for_each_path(other, connection)
		if (arp_queue_us(&other->subflow) + grace_us < arp_queue_us(&path->subflow))
			return true;
	return false;
}

/*
 * A repair has to pass the queue that has just overflowed, and may be lost there too. If
 * that queue is longer than the way round, the one entry that the receiver waits for is copied.
 */
static bool arp_holds_up(const struct arp_connection *connection, const struct arp_path *path,
			 u32 grace_us)
{
	const struct arp_entry *oldest = arp_ledger_at(&path->ledger, path->ledger.settled);

	return path->subflow.has_holes && arp_ledger_owes(&path->ledger) &&
	       oldest->seq == connection->snd_una &&
	       mptcp_ahead(oldest->due_us, connection->now_us) >= grace_us &&
	       arp_has_way_round(connection, path, grace_us) &&
	       arp_resending_pays(connection, path);
}

void arp_health_observe(const struct arp_connection *connection, struct arp_path *path)
{
	const struct arp_entry *oldest = arp_ledger_at(&path->ledger, 0);
	const struct arp_subflow *subflow = &path->subflow;
	u32 until_us;

	if (!path->ledger.count)
		return;
	/* The stack may ask for a decision long after the ACK. */
	until_us = mptcp_before(subflow->snd_una, oldest->subflow_end) ? connection->now_us :
									 subflow->acked_us;
	arp_track_tail(&path->health,
		       mptcp_ahead(oldest->due_us + arp_ack_delay_us(subflow), until_us),
		       mptcp_ahead(connection->assessed_us, until_us),
		       2 * connection->longest_rtt_us);
}

/* One that stands in for another path is active, and has its share to do it with. */
static bool arp_can_catch_up(const struct arp_connection *connection, const struct arp_path *path)
{
	return arp_is_within_limit(path) &&
	       (path->role == MPTCP_ROLE_ACTIVE || !arp_was_demoted_owing(connection, path));
}

void arp_health_update(const struct arp_connection *connection, struct arp_path *path)
{
	const struct arp_subflow *subflow = &path->subflow;
	struct arp_health *health = &path->health;
	u32 now_us = connection->now_us;
	u32 grace_us = arp_grace_us(connection, path);
	u32 overdue_us;
	bool behind;

	if (!arp_has_work(subflow) || subflow->delivered != health->delivered)
		health->heard_us = now_us;
	else if (mptcp_ahead(health->heard_us, now_us) > ARP_LONGEST_SILENCE_US)
		health->heard_us = now_us - ARP_LONGEST_SILENCE_US;

	overdue_us = path->ledger.count ? mptcp_ahead(arp_due_us(connection, path), now_us) : 0;
	behind = subflow->timed_out || overdue_us >= grace_us;
	arp_limit_flight(path, behind, now_us - overdue_us, now_us);
	health->behind = behind;
	/* A limit only serves to send the data elsewhere. */
	if (!connection->paths->next)
		health->flight_limit = MPTCP_INFINITE;
	health->quiet = health->behind &&
			(subflow->timed_out || mptcp_ahead(health->heard_us, now_us) >= grace_us);
	health->late = health->quiet || (health->behind && !arp_can_catch_up(connection, path));

	health->resending = health->late &&
			    (health->resending || arp_resending_pays(connection, path));
	health->holds_up = arp_holds_up(connection, path, grace_us);
	arp_count_losses(health, subflow, now_us);
	health->delivered = subflow->delivered;
	health->lost = subflow->lost;
}

bool arp_has_failed(const struct arp_path *path, u32 now_us)
{
	return path->health.late &&
	       mptcp_ahead(path->health.heard_us, now_us) >= arp_failure_us(&path->subflow);
}

u32 arp_health_patience_us(const struct arp_connection *connection, const struct arp_path *path)
{
	u32 now_us = connection->now_us;

	if (!path->ledger.count || arp_has_failed(path, now_us) ||
	    (path->health.behind && !arp_has_work(&path->subflow)))
		return MPTCP_INFINITE;
	if (!path->health.quiet) {
		u32 since_us = path->health.behind ? path->health.heard_us :
						     arp_due_us(connection, path);

		return mptcp_ahead(now_us, since_us + arp_grace_us(connection, path));
	}
	return mptcp_ahead(now_us, path->health.heard_us + arp_failure_us(&path->subflow));
}
