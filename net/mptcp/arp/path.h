/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A connection as the scheduler sees it, in plain numbers. Sequence numbers are
 * the low 32 bits of data sequence numbers, unless they say otherwise.
 * Everything here is guarded by the lock that the stack schedules under.
 */
#ifndef _ARP_PATH_H
#define _ARP_PATH_H

#include <net/mptcp_cbbr.h>

#include "redundancy.h"

/**
 * struct arp_subflow - what the socket says; read afresh for each decision
 * @forecast:		how it is about to send
 * @bw:			the bandwidth of its path
 * @share:		its mean rate if no subflow were redundant
 * @min_rtt_us:		its RTT without a queue
 * @srtt_us:		its smoothed RTT
 * @rtt_deviation_us:	the mean deviation from that
 * @wait_us:		how long pacing holds its next packet back
 * @mss:		its payload per packet, never 0
 * @snd_una:		its first unacknowledged subflow sequence number
 * @snd_nxt:		the next subflow sequence number that it will send
 * @queued:		bytes that it has been given and has not sent
 * @to_repair:		bytes that it has to retransmit
 * @room:		bytes that its own receive window still takes
 * @in_flight:		packets on their way
 * @delivered:		its count of delivered packets
 * @lost:		its count of lost packets
 * @backup:		one of the ends has marked it as a backup
 * @pauses:		@forecast.pause_us is meaningful
 * @in_startup:		it is still looking for its bandwidth
 * @cwnd_full:		only an ACK will let it send
 * @timed_out:		it has had a retransmission timeout and no ACK since
 * @repairing:		it is retransmitting its window after a timeout
 * @takes_new:		the stack lets it carry the next new byte
 * @takes_old:		the stack lets it carry any byte
 */
struct arp_subflow {
	struct mptcp_cbbr_forecast forecast;
	u32 bw;
	u32 share;
	u32 min_rtt_us;
	u32 srtt_us;
	u32 rtt_deviation_us;
	u32 wait_us;
	u32 mss;
	u32 snd_una;
	u32 snd_nxt;
	u32 queued;
	u32 to_repair;
	u32 room;
	u32 in_flight;
	u32 delivered;
	u32 lost;
	bool backup : 1;
	bool pauses : 1;
	bool in_startup : 1;
	bool cwnd_full : 1;
	bool timed_out : 1;
	bool repairing : 1;
	bool takes_new : 1;
	bool takes_old : 1;
};

/**
 * struct arp_health - whether a subflow answers; see health.h
 * @heard_us:		when it last did, or last had nothing to answer
 * @lossy_until_us:	until when its last loss or silence is held against it
 * @losing_since_us:	when its present run of losses began
 * @delivered:		its delivered count at @heard_us
 * @lost:		its lost count when last seen
 * @mended_seq:		the end of what it had out at its last timeout
 * @mending:		some of that is still unacknowledged
 * @silent:		it is overdue, or has not recovered from that
 * @chronic:		it had a loss to repair all the time, and is still lossy
 */
struct arp_health {
	u32 heard_us;
	u32 lossy_until_us;
	u32 losing_since_us;
	u32 delivered;
	u32 lost;
	u32 mended_seq;
	bool mending;
	bool silent;
	bool chronic;
};

/**
 * struct arp_path - a subflow, and what the scheduler remembers about it
 * @next:		in the connection's list
 * @subflow:		its present state
 * @health:		whether it answers
 * @candidate:		its entry in AR-Scheduling
 * @agreed_us:		when AR-Scheduling last agreed with @redundant
 * @promoted_us:	when it last got back
 * @active_us:		when it was last active
 * @owed_end:		the end of the last data that only it was given
 * @copy_next:		it has had, or has skipped, everything before this
 * @redundant:		the standing verdict of AR-Scheduling
 * @proven:		it has been active, or has delivered enough to be judged
 * @comebacks:		how often it has lately got back from being redundant
 * @role:		an enum mptcp_role
 */
struct arp_path {
	struct arp_path *next;
	struct arp_subflow subflow;
	struct arp_health health;
	struct arp_candidate candidate;
	u32 agreed_us;
	u32 promoted_us;
	u32 active_us;
	u32 owed_end;
	u32 copy_next;
	bool redundant;
	bool proven;
	u8 comebacks;
	u8 role;
};

/* Data that is to be sent once more; empty when @next has reached @end. */
struct arp_range {
	u32 next;
	u32 end;
};

/**
 * struct arp_connection - the data to schedule, and the paths to do it on
 * @paths:		the subflows that can send
 * @last_turn:		the last path to get new data: only compared, never followed
 * @stranded_on:	the one path that @stranded was left on, or NULL
 * @now_us:		the time of this decision
 * @snd_una:		the first byte without a DATA_ACK
 * @next_seq:		the first byte that no subflow has been given
 * @unsent:		bytes from there on that the application has written
 * @window:		bytes from there on that the receiver takes
 * @rtt_weight:		the percentage by which RTT counts against goodput
 * @as_published:	run the printed algorithms
 * @pushing:		this decision follows a chunk at once; only the queues have changed
 * @napping:		the last decision had no chunk; see nap.h
 * @signature:		of the sockets at that time
 * @quantum_us:		how much time's worth of data a chunk holds
 * @assessed_us:	when health and roles were last revised
 * @backlogged:		data has had to wait since the last AR-Scheduling
 * @widest_window:	the largest receive window since then
 * @decided_us:		when that was
 * @stranded:		data left behind on a failed subflow
 * @exposed:		data whose only copy is on a lossy subflow
 */
struct arp_connection {
	struct arp_path *paths;
	const struct arp_path *last_turn;
	const struct arp_path *stranded_on;
	u32 now_us;
	u32 snd_una;
	u32 next_seq;
	u32 unsent;
	u32 window;
	u32 rtt_weight;
	bool as_published;
	bool pushing;
	bool napping;
	u32 signature;
	u32 quantum_us;
	u32 assessed_us;
	bool backlogged;
	u32 widest_window;
	u32 decided_us;
	struct arp_range stranded;
	struct arp_range exposed;
};

#define arp_for_each_path(path, connection) \
	for ((path) = (connection)->paths; (path); (path) = (path)->next)

#endif /* _ARP_PATH_H */
