/* SPDX-License-Identifier: GPL-2.0 */
/* The input and the output of every decision that cbbr makes. */
#ifndef _CBBR_ACK_H
#define _CBBR_ACK_H

#include <net/mptcp_arith.h>

/* RTTs this far apart differ by a queue, not by jitter. */
#define CBBR_QUEUE_FACTOR	(MPTCP_ONE * 9 / 8)

enum cbbr_loss_state {
	CBBR_NO_LOSS,
	CBBR_FAST_RECOVERY,
	CBBR_TIMEOUT_RECOVERY,
};

/**
 * struct cbbr_ack - what one ACK tells; counts are in packets
 * @now_us:		its time of arrival
 * @rtt_us:		the RTT that it measured, or 0
 * @srtt_us:		the smoothed RTT, or 0
 * @mss:		mean payload of a packet in flight, never 0
 * @rate:		the delivery rate that it measured, if @has_rate
 * @sampled:		packets that @rate was measured over
 * @delivered:		the connection's count of delivered packets
 * @prior_delivered:	that count when the newest ACKed packet was sent
 * @sent:		the connection's count of sent packets
 * @snd_nxt:		its next sequence number
 * @acked:		newly delivered
 * @skipped:		delivered since the last ACK that was looked at, beyond @acked
 * @lost:		newly marked as lost
 * @imagined:		the fraction of these counts that no real packet backs
 * @in_flight:		in flight after it
 * @prior_in_flight:	in flight before it
 * @cwnd:		the congestion window before it
 * @random:		a random number
 * @loss_state:		an enum cbbr_loss_state
 * @has_rate:		@rate, @sampled and @prior_delivered are valid
 * @app_limited:	the sender ran short of data, so @rate may be low
 * @app_blocked:	the application has more to write than the connection takes
 * @small_packets:	those in flight are far smaller than any sender of bulk makes them
 * @paused:		the sender has too little to measure with, but will have again
 * @thin:		the application has long sent less than the connection takes
 * @delayed:		@rtt_us includes time that the ACK was held back, or lost
 * @timed_phases:	end probe and drain by the clock: there is no queue
 * @vary_cycle:		make cycles a phase longer or shorter at random
 * @end_startup:	more data will not come, so @app_limited is no excuse
 * @stray_loss:		@lost is no sign of a full buffer
 * @pad_for_aggregation: allow for ACK aggregation in the window
 */
struct cbbr_ack {
	u32 now_us;
	u32 rtt_us;
	u32 srtt_us;
	u32 mss;
	u32 rate;
	u32 sampled;
	u32 delivered;
	u32 prior_delivered;
	u32 sent;
	u32 snd_nxt;
	u32 acked;
	u32 skipped;
	u32 lost;
	u32 imagined;
	u32 in_flight;
	u32 prior_in_flight;
	u32 cwnd;
	u32 random;
	u8 loss_state;
	bool has_rate;
	bool app_limited;
	bool app_blocked;
	bool small_packets;
	bool paused;
	bool thin;
	bool delayed;
	bool timed_phases;
	bool vary_cycle;
	bool end_startup;
	bool stray_loss;
	bool pad_for_aggregation;
};

/* A packet of the shadow flow stands for a fraction of a real one. */
#define CBBR_PACKET	256U

/* The counts of struct cbbr_ack that the window depends on, times CBBR_PACKET. */
struct cbbr_flight {
	u32 cwnd;
	u32 in_flight;
	u32 acked;
	u32 lost;
};

/* How the socket is to send, and for how long an ACK that brings nothing new may be skipped. */
struct cbbr_control {
	u32 rate;
	u32 cwnd;
	u32 steady_us;
};

#endif /* _CBBR_ACK_H */
