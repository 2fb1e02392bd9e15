// SPDX-License-Identifier: GPL-2.0
#include "sbd.h"

#define CBBR_BIN_SHIFT		15
#define CBBR_BIN_US		(1 << CBBR_BIN_SHIFT)
#define CBBR_RTT_SHIFT		4
/* Keeps the sum of a bin within 32 bits. */
#define CBBR_MAX_SAMPLES	1024U
#define CBBR_MAX_RTT		0x3fffffU
#define CBBR_NOISE_PACKETS	2U
#define CBBR_MIN_NOISE_US	600U
#define CBBR_MAX_NOISE		0x3fffU
/* A queue of up to this many times the noise counts as empty. */
#define CBBR_EMPTY_QUEUE	2U
/* Siblings further apart than this in RTT are aligned as well as it allows. */
#define CBBR_MAX_LAG_US		(8 * CBBR_BIN_US)

/*
 * Unrelated RTTs move alike in about a quarter of the bins, and shared ones in
 * three quarters. Queues that stand still are weak evidence against sharing if
 * their lengths differ, or if both are empty: apart, the subflows will fill
 * them, and find out.
 */
#define CBBR_VOTE_ALIKE		2
#define CBBR_VOTE_UNLIKE	(-2)
#define CBBR_VOTE_DOUBT		(-1)
/*
 * Against a balance for sharing they count this rarely: subflows that have a link
 * to themselves leave its queue empty for seconds once they are coupled.
 */
#define CBBR_BINS_PER_DOUBT	4
/* Where both buffers are full their lengths are unsure, and count this rarely. */
#define CBBR_CROWDED_BINS	8
/* About a second's votes decide. Sharing is the safe verdict, and takes fewer. */
#define CBBR_VOTES_TO_PART	(-24)
#define CBBR_VOTES_TO_SHARE	16
#define CBBR_MAX_VOTES		36
/* A thin subflow leaves bins empty; up to this many in a row are filled in. */
#define CBBR_MAX_GAP		3

/* Bin numbers and logged RTTs wrap at 16 bits. */
static s32 cbbr_difference(u16 a, u16 b)
{
	return (s16)(a - b);
}

static u32 cbbr_magnitude(s32 value)
{
	return value < 0 ? -value : value;
}

static void cbbr_fill_gap_before(struct cbbr_delay_log *log, u16 bin)
{
	u16 last = log->rtt[bin % CBBR_LOG_BINS];
	s32 steps, i, fall;

	for (steps = 1; !log->rtt[(u16)(bin - steps) % CBBR_LOG_BINS]; steps++)
		if (steps > CBBR_MAX_GAP)
			return;
	fall = cbbr_difference(log->rtt[(u16)(bin - steps) % CBBR_LOG_BINS], last);
	for (i = 1; i < steps; i++)
		log->rtt[(u16)(bin - i) % CBBR_LOG_BINS] = (last + fall * i / steps) | 1;
}

static void cbbr_close_bins(struct cbbr_sbd *sbd, u16 new_bin)
{
	struct cbbr_delay_log *log = &sbd->log;
	u32 closed = mptcp_min((u16)(new_bin - log->open_bin), CBBR_LOG_BINS);
	u32 i;

	for (i = 0; i < closed; i++)
		log->rtt[(log->open_bin + i) % CBBR_LOG_BINS] = 0;
	if (sbd->samples && closed < CBBR_LOG_BINS - CBBR_MAX_GAP) {
		log->rtt[log->open_bin % CBBR_LOG_BINS] =
			(sbd->rtt_sum / sbd->samples) | 1;
		cbbr_fill_gap_before(log, log->open_bin);
	}
	log->open_bin = new_bin;
	sbd->rtt_sum = 0;
	sbd->samples = 0;
}

bool cbbr_sbd_log(struct cbbr_sbd *sbd, const struct cbbr_ack *ack,
		  u32 link_rate, u32 min_rtt_us)
{
	struct cbbr_delay_log *log = &sbd->log;
	u16 bin = (ack->now_us - ack->rtt_us) >> CBBR_BIN_SHIFT;
	s32 ahead = cbbr_difference(bin, log->open_bin);
	u32 noise_us;

	/* A little behind is a late ACK; far behind is a wrap after idling. */
	if (!ack->rtt_us || ack->delayed || (ahead < 0 && ahead > -CBBR_LOG_BINS))
		return false;

	if (ahead) {
		cbbr_close_bins(sbd, bin);
		/* A full queue varies by a burst or two, differently for each flow. */
		noise_us = mptcp_max(mptcp_time_for(CBBR_NOISE_PACKETS * ack->mss,
						    link_rate), CBBR_MIN_NOISE_US);
		log->noise = mptcp_min(noise_us >> CBBR_RTT_SHIFT, CBBR_MAX_NOISE);
		log->min_rtt_us = min_rtt_us;
	}
	if (sbd->samples < CBBR_MAX_SAMPLES) {
		sbd->rtt_sum += mptcp_min(ack->rtt_us >> CBBR_RTT_SHIFT,
					       CBBR_MAX_RTT);
		sbd->samples++;
	}
	return ahead;
}

struct cbbr_pair cbbr_pair_start(u16 sibling, const struct cbbr_delay_log *ours)
{
	return (struct cbbr_pair) { .sibling = sibling, .next_bin = ours->open_bin };
}

/* The change of RTT from the bin before @bin to @bin, if both are known. */
static bool cbbr_change_at(const struct cbbr_delay_log *log, u16 bin, s32 *change)
{
	s32 age = cbbr_difference(log->open_bin, bin);
	u16 before = log->rtt[(u16)(bin - 1) % CBBR_LOG_BINS];
	u16 after = log->rtt[bin % CBBR_LOG_BINS];

	*change = cbbr_difference(after, before);
	return age > 0 && age < CBBR_LOG_BINS && before && after;
}

/* The same for a bin that starts @lag_us later. */
static bool cbbr_change_near(const struct cbbr_delay_log *log, u16 bin,
			     s32 lag_us, s32 *change)
{
	u32 offset_us = lag_us + CBBR_MAX_LAG_US;
	s32 part = offset_us % CBBR_BIN_US;
	s32 first, second;

	bin += offset_us / CBBR_BIN_US - CBBR_MAX_LAG_US / CBBR_BIN_US;
	if (!cbbr_change_at(log, bin, &first) ||
	    !cbbr_change_at(log, bin + 1, &second))
		return false;
	*change = (first * (CBBR_BIN_US - part) + second * part) / CBBR_BIN_US;
	return true;
}

static u32 cbbr_queue_at(const struct cbbr_delay_log *log, u16 bin)
{
	return cbbr_magnitude(cbbr_difference(log->rtt[bin % CBBR_LOG_BINS],
					      log->min_rtt_us >> CBBR_RTT_SHIFT));
}

static int cbbr_vote_on_lengths(const struct cbbr_delay_log *ours,
				const struct cbbr_delay_log *theirs, u16 bin)
{
	u32 our_queue = cbbr_queue_at(ours, bin);
	u32 their_queue = cbbr_queue_at(theirs, bin);
	u32 longer = mptcp_max(our_queue, their_queue);

	if (!theirs->rtt[bin % CBBR_LOG_BINS] ||
	    (ours->crowded && theirs->crowded && bin % CBBR_CROWDED_BINS))
		return 0;
	if (longer <= CBBR_EMPTY_QUEUE * mptcp_max(ours->noise, theirs->noise) ||
	    3 * (mptcp_min(our_queue, their_queue) + ours->noise) < 2 * longer)
		return CBBR_VOTE_DOUBT;
	return 0;
}

static int cbbr_vote(const struct cbbr_delay_log *ours,
		     const struct cbbr_delay_log *theirs, u16 bin, s32 lag_us)
{
	s32 our_change, their_change;
	u32 movement, gap;

	if (!cbbr_change_at(ours, bin, &our_change) ||
	    !cbbr_change_near(theirs, bin, lag_us, &their_change))
		return 0;

	movement = cbbr_magnitude(our_change) + cbbr_magnitude(their_change);
	if (movement <= (u32)ours->noise + theirs->noise)
		return cbbr_vote_on_lengths(ours, theirs, bin);
	/* Alike is the same way within a factor of two; unlike is beyond five. */
	gap = 3 * cbbr_magnitude(our_change - their_change);
	if (gap <= movement)
		return CBBR_VOTE_ALIKE;
	return gap > 2 * movement ? CBBR_VOTE_UNLIKE : 0;
}

static s32 cbbr_bounded(s32 value, s32 bound)
{
	if (value > bound)
		return bound;
	return value < -bound ? -bound : value;
}

void cbbr_pair_vote(struct cbbr_pair *pair, const struct cbbr_delay_log *ours,
		    const struct cbbr_delay_log *theirs)
{
	/* How much later they must send to reach the receiver with us. */
	s32 lag_us = cbbr_bounded((s32)(ours->min_rtt_us - theirs->min_rtt_us) / 2,
				  CBBR_MAX_LAG_US);
	s32 lead = CBBR_MAX_GAP + 1 + (lag_us > 0 ? lag_us / CBBR_BIN_US : 0);
	s32 best = -CBBR_MAX_VOTES;
	int place;

	if ((u16)(ours->open_bin - pair->next_bin) >= CBBR_LOG_BINS)
		pair->next_bin = ours->open_bin - (CBBR_LOG_BINS - 1);

	for (; cbbr_difference(ours->open_bin, pair->next_bin) > CBBR_MAX_GAP &&
	     cbbr_difference(theirs->open_bin, pair->next_bin) > lead;
	     pair->next_bin++) {
		for (place = 0; place < CBBR_PLACES; place++) {
			int vote = cbbr_vote(ours, theirs, pair->next_bin,
					     lag_us * place / (CBBR_PLACES - 1));

			if (vote == CBBR_VOTE_DOUBT && pair->votes[place] > 0 &&
			    pair->next_bin % CBBR_BINS_PER_DOUBT)
				continue;
			pair->votes[place] = cbbr_bounded(pair->votes[place] + vote,
							  CBBR_MAX_VOTES);
		}
	}

	for (place = 0; place < CBBR_PLACES; place++)
		if (pair->votes[place] > best)
			best = pair->votes[place];
	if (best <= CBBR_VOTES_TO_PART)
		pair->separate = true;
	/* Probes can coincide by chance, but two that each get a whole link do not share one. */
	else if (best >= CBBR_VOTES_TO_SHARE && (ours->contended || theirs->contended))
		pair->separate = false;
}
