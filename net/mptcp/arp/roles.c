// SPDX-License-Identifier: GPL-2.0
#include "flight.h"
#include "health.h"
#include "roles.h"

#define ARP_RARE_LOSS		(MPTCP_ONE / 512)
/* A redundant subflow must clear each bar by this much to get back. */
#define ARP_MIN_FLIGHT_TO_RETURN 6U
#define ARP_RTT_HYSTERESIS	(MPTCP_ONE / 16)
/* A verdict must stand for this many RTTs, and this long, to take effect. */
#define ARP_DEMOTION_RTTS	2U
#define ARP_DEMOTION_US		(100 * MPTCP_MS)
#define ARP_PROMOTION_RTTS	8U
#define ARP_PROMOTION_US	MPTCP_SECOND
/* Each comeback makes the next demotion four times as slow, so that it settles. */
#define ARP_MAX_COMEBACKS	3U
#define ARP_COMEBACK_MEMORY_US	(30 * MPTCP_SECOND)
/* The active paths must be able to carry this much of the best one's rate. */
#define ARP_ENOUGH_TO_DEMOTE	(MPTCP_ONE * 19 / 20)
#define ARP_ENOUGH_TO_STAY	(MPTCP_ONE * 7 / 8)
/* A lossy path lags if it holds data up this many times as long as another. */
#define ARP_LAGGING		(MPTCP_ONE * 5 / 4)
/* STARTUP at most triples the RTT; beyond that the path is at fault. */
#define ARP_STARTUP_RTT_FACTOR	3U
/* Chunks interleave, so a longer quantum costs order for the instructions it saves. */
#define ARP_QUANTA_PER_RTT	2U
#define ARP_MAX_QUANTUM_US	(4 * MPTCP_MS)
/* On a LAN, deciding every RTT would cost more than it gains. */
#define ARP_MIN_DECISION_GAP_US	MPTCP_MS

/* Sets aside the backups and the silent, unless nothing else is left. */
static void arp_set_aside(struct arp_connection *connection)
{
	bool regular_left = false, answering = false, trickling = false;
	struct arp_path *path;

	arp_for_each_path(path, connection)
		if (!path->subflow.backup &&
		    !(path->role == MPTCP_ROLE_SILENT && arp_has_failed(path, connection->now_us)))
			regular_left = true;

	arp_for_each_path(path, connection) {
		if (path->subflow.backup && regular_left)
			path->role = MPTCP_ROLE_BACKUP;
		answering |= arp_is_in_use(path);
		trickling |= path->role == MPTCP_ROLE_SILENT && !path->health.quiet;
	}
	if (answering)
		return;

	/* Among those without ACKs, nobody knows which will come back first. */
	arp_for_each_path(path, connection)
		if (path->role == MPTCP_ROLE_SILENT && !(trickling && path->health.quiet))
			path->role = MPTCP_ROLE_REDUNDANT;
}

struct arp_survey arp_survey_paths(struct arp_connection *connection)
{
	struct arp_survey survey = { .least_rtt_us = MPTCP_INFINITE };
	const struct arp_path *path;

	arp_set_aside(connection);
	arp_for_each_path(path, connection) {
		if (!arp_is_in_use(path))
			continue;
		survey.least_rtt_us = mptcp_min(survey.least_rtt_us,
						path->subflow.srtt_us);
		survey.best_bw = mptcp_max(survey.best_bw, path->subflow.bw);
		survey.incumbent |= !path->redundant;
		survey.coping |= !path->redundant && !arp_is_bloated(&path->subflow) &&
				 !arp_has_slowed(&path->health);
	}

	connection->quantum_us = mptcp_min(survey.least_rtt_us / ARP_QUANTA_PER_RTT,
					   ARP_MAX_QUANTUM_US);
	survey.verdict_is_due = !survey.incumbent ||
				connection->now_us - connection->decided_us >=
				mptcp_max(survey.least_rtt_us, ARP_MIN_DECISION_GAP_US);
	if (survey.verdict_is_due)
		connection->decided_us = connection->now_us;
	return survey;
}

/*
 * Data on this path would hold the receive window shut for the faster ones. Its
 * DATA_ACK comes back on those.
 */
static bool arp_outruns_window(const struct arp_connection *connection,
			       const struct arp_survey *survey,
			       const struct arp_path *path)
{
	u32 rtt_us = path->subflow.min_rtt_us;

	return rtt_us > survey->least_rtt_us + survey->least_rtt_us / 4 &&
	       mptcp_bytes_in(survey->best_bw, rtt_us / 2 + survey->least_rtt_us / 2) >
	       connection->widest_window;
}

/*
 * Judges a subflow by what it would send if it were active. What it does send
 * follows from the last verdict, and would only confirm that.
 */
static struct arp_candidate
arp_nominate(const struct arp_connection *connection,
	     const struct arp_survey *survey, const struct arp_path *path)
{
	const struct arp_subflow *subflow = &path->subflow;
	u32 margin_us = mptcp_scale(subflow->srtt_us, ARP_RTT_HYSTERESIS);
	u32 flight = mptcp_packets_in(subflow->share, subflow->srtt_us,
				      subflow->mss);
	struct arp_candidate candidate = {
		.rate = subflow->share,
		.rtt_us = path->redundant ? subflow->srtt_us + margin_us :
					    subflow->srtt_us - margin_us,
		.unfit = connection->bulk && connection->rtt_weight && !subflow->in_startup &&
			 arp_repairing_share(&path->health, 1) > ARP_RARE_LOSS &&
			 flight < (path->redundant ? ARP_MIN_FLIGHT_TO_RETURN :
						     ARP_MIN_FLIGHT),
	};

	/* Its rate is not known yet, and may well make up for its RTT. */
	if (subflow->in_startup &&
	    subflow->srtt_us < ARP_STARTUP_RTT_FACTOR * subflow->min_rtt_us)
		candidate.rtt_us = survey->least_rtt_us;
	return candidate;
}

static bool arp_may_stand(const struct arp_connection *connection,
			  const struct arp_survey *survey,
			  const struct arp_path *path)
{
	return arp_is_in_use(path) && !arp_outruns_window(connection, survey, path);
}

static u32 arp_enough_without(const struct arp_path *path)
{
	return path->redundant ? ARP_ENOUGH_TO_STAY : ARP_ENOUGH_TO_DEMOTE;
}

/* A low RTT is not worth doing worse than TCP would on the widest path. */
static void arp_keep_capacity(struct arp_connection *connection,
			      const struct arp_survey *survey)
{
	struct arp_path *path, *widest = NULL;
	u64 chosen_bw = 0;

	arp_for_each_path(path, connection) {
		if (!arp_may_stand(connection, survey, path))
			continue;
		if (path->candidate.chosen)
			chosen_bw += path->subflow.bw;
		if (!widest || path->subflow.bw > widest->subflow.bw)
			widest = path;
	}
	if (widest && chosen_bw < mptcp_scale(widest->subflow.bw, arp_enough_without(widest)))
		widest->candidate.chosen = true;
}

static bool arp_is_lossy(const struct arp_path *path)
{
	const struct arp_subflow *subflow = &path->subflow;
	u32 flight = mptcp_packets_in(subflow->share, subflow->srtt_us, subflow->mss);

	return arp_repairing_share(&path->health, flight) > MPTCP_ONE / (path->redundant ? 4 : 2);
}

/* Each loss holds all paths' data up for that path's RTT, however little it carries. */
static u32 arp_holdup_us(const struct arp_path *path, const struct arp_survey *survey)
{
	return arp_is_lossy(path) ? path->candidate.rtt_us : survey->least_rtt_us;
}

/* The bandwidth of the chosen paths that hold data up clearly less than @path does. */
static u64 arp_prompter_bw(const struct arp_connection *connection,
			   const struct arp_survey *survey, const struct arp_path *path)
{
	u32 holdup_us = arp_holdup_us(path, survey);
	const struct arp_path *other;
	u64 bw = 0;

	arp_for_each_path(other, connection)
		if (other->candidate.chosen &&
		    mptcp_scale(arp_holdup_us(other, survey), ARP_LAGGING) < holdup_us)
			bw += other->subflow.bw;
	return bw;
}

/*
 * A path is not worth its hold-ups if prompter ones can do its work. Among neighbours they
 * cannot be trusted to: a share wanders, and one that was given up is slow to win back.
 */
static void arp_shed_laggards(struct arp_connection *connection,
			      const struct arp_survey *survey)
{
	struct arp_path *path;
	u64 total_rate = 0;

	arp_for_each_path(path, connection)
		if (arp_is_in_use(path))
			total_rate += path->subflow.share;
	arp_for_each_path(path, connection) {
		u32 needed = mptcp_scale(mptcp_saturate(total_rate), arp_enough_without(path));

		if (path->candidate.chosen && !path->subflow.contended && arp_is_lossy(path) &&
		    arp_prompter_bw(connection, survey, path) > needed)
			path->candidate.chosen = false;
	}
}

/* Getting back outlasts the dip in RTT that comes when all flows probe for it. */
static u32 arp_hold_us(const struct arp_path *path, const struct arp_survey *survey)
{
	u64 hold_us = mptcp_max(ARP_DEMOTION_RTTS * survey->least_rtt_us, ARP_DEMOTION_US);

	if (path->redundant)
		return mptcp_max(ARP_PROMOTION_RTTS * path->subflow.srtt_us,
				 ARP_PROMOTION_US);
	return mptcp_saturate(hold_us << (2 * path->comebacks));
}

static void arp_apply_verdict(struct arp_path *path,
			      const struct arp_survey *survey, u32 now_us)
{
	if (now_us - path->promoted_us > ARP_COMEBACK_MEMORY_US)
		path->comebacks = 0;

	if ((path->redundant && path->subflow.in_startup) ||
	    now_us - path->agreed_us >= arp_hold_us(path, survey)) {
		if (path->redundant && path->candidate.chosen) {
			path->comebacks = mptcp_min(path->comebacks + 1, ARP_MAX_COMEBACKS);
			path->promoted_us = now_us;
		}
		path->redundant = !path->candidate.chosen;
	}
	if (path->redundant != path->candidate.chosen)
		path->agreed_us = now_us;
}

static void arp_decide(struct arp_connection *connection,
		       const struct arp_survey *survey)
{
	struct arp_candidate *list = NULL;
	bool successor = false;
	struct arp_path *path;

	arp_for_each_path(path, connection) {
		path->candidate = arp_nominate(connection, survey, path);
		if (arp_may_stand(connection, survey, path)) {
			path->candidate.next = list;
			list = &path->candidate;
		}
	}
	arp_choose(list, connection->rtt_weight);
	arp_keep_capacity(connection, survey);
	if (connection->rtt_weight)
		arp_shed_laggards(connection, survey);

	/* No subflow steps down before one that is to stay has stepped up. */
	arp_for_each_path(path, connection) {
		if (!path->candidate.chosen)
			continue;
		arp_apply_verdict(path, survey, connection->now_us);
		successor |= !path->redundant;
	}
	arp_for_each_path(path, connection) {
		path->chosen = path->candidate.chosen;
		if (!arp_is_in_use(path))
			path->agreed_us = connection->now_us;
		else if (!path->candidate.chosen && successor)
			arp_apply_verdict(path, survey, connection->now_us);
	}
}

static bool arp_is_active(const struct arp_connection *connection,
			  const struct arp_survey *survey, const struct arp_path *path)
{
	/* A thin stream needs no verdict: it takes the best path for each message. */
	if (!connection->bulk)
		return path == connection->last_turn ||
		       connection->now_us - path->used_us < 2 * path->subflow.srtt_us;
	if (!path->redundant || survey->coping)
		return !path->redundant;
	/* While all that the verdict names are late, bloated or slowed, others stand in. */
	if (!survey->incumbent)
		return path->chosen;
	/* What a thin, lossy path takes on would mostly have to be sent again. */
	return !path->candidate.unfit &&
	       (!arp_is_bloated(&path->subflow) || path->subflow.srtt_us == survey->least_rtt_us);
}

void arp_assign_roles(struct arp_connection *connection)
{
	struct arp_survey survey;
	struct arp_path *path;

	connection->widest_window =
		mptcp_max(connection->widest_window, connection->window +
			  (connection->next_seq - connection->snd_una));
	arp_for_each_path(path, connection)
		path->role = path->health.late ? MPTCP_ROLE_SILENT : MPTCP_ROLE_REDUNDANT;
	survey = arp_survey_paths(connection);
	if (survey.verdict_is_due) {
		arp_decide(connection, &survey);
		connection->widest_window = 0;
	}

	arp_for_each_path(path, connection)
		if (arp_is_in_use(path) && arp_is_active(connection, &survey, path))
			path->role = MPTCP_ROLE_ACTIVE;
}
