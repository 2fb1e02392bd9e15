/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A connection as the scheduler sees it, in plain numbers. Sequence numbers are
 * the low 32 bits of data sequence numbers, unless they say otherwise.
 * Everything here is guarded by the lock that the stack schedules under.
 */
#ifndef _ARP_PATH_H
#define _ARP_PATH_H

#include <net/mptcp_cbbr.h>

#include "ledger.h"
#include "redundancy.h"

/**
 * struct arp_subflow - what the socket says; read afresh for each decision
 * @forecast:		how it is about to send
 * @bw:			the bandwidth of its path
 * @share:		its mean rate if no subflow were redundant
 * @min_rtt_us:		its RTT without a queue
 * @srtt_us:		its smoothed RTT
 * @last_sent_us:	when it sent the last packet that has been delivered
 * @acked_us:		when the ACK for that came
 * @wait_us:		how long pacing holds its next packet back
 * @pacing_rate:	how fast it sends while its window is open
 * @mss:		its payload per packet, never 0
 * @snd_una:		its first unacknowledged subflow sequence number
 * @snd_nxt:		the next subflow sequence number that it will send
 * @queued:		bytes that it has been given and has not sent
 * @to_repair:		bytes that it has to retransmit
 * @room:		bytes that its own receive window and send buffer still take
 * @in_flight:		packets on their way
 * @delivered:		its count of delivered packets
 * @lost:		its count of lost packets
 * @cwnd_room:		packets that its congestion window takes beyond what it holds
 * @backup:		one of the ends has marked it as a backup
 * @runs_cbbr:		or cbbr_sbd; otherwise @forecast is a guess, and has no pause
 * @in_startup:		it is still looking for its bandwidth
 * @awaits_ack:		only an ACK will let it send: one of its windows is full
 * @timed_out:		it has had a retransmission timeout and no ACK since
 * @has_holes:		SACKs have reported a loss that is not repaired yet
 * @standing_queue:	its RTT is far above the least of the last minutes, not just of @min_rtt_us
 * @coupled:		not cbbr_sbd: its siblings take over what it does not send
 * @contended:		neighbours, not the link, set @bw
 * @takes_new:		the stack lets it carry the next new byte
 * @takes_old:		the stack lets it carry any byte
 */
struct arp_subflow {
	struct mptcp_cbbr_forecast forecast;
	u32 bw;
	u32 share;
	u32 min_rtt_us;
	u32 srtt_us;
	u32 last_sent_us;
	u32 acked_us;
	u32 wait_us;
	u32 pacing_rate;
	u32 mss;
	u32 snd_una;
	u32 snd_nxt;
	u32 queued;
	u32 to_repair;
	u32 room;
	u32 in_flight;
	u32 delivered;
	u32 lost;
	u16 cwnd_room;
	bool backup : 1;
	bool runs_cbbr : 1;
	bool in_startup : 1;
	bool awaits_ack : 1;
	bool timed_out : 1;
	bool has_holes : 1;
	bool standing_queue : 1;
	bool coupled : 1;
	bool contended : 1;
	bool takes_new : 1;
	bool takes_old : 1;
};

static inline u32 arp_bytes_to_send(const struct arp_subflow *subflow)
{
	return subflow->queued + subflow->to_repair;
}

/* The part of its RTT that is spent in queues. */
static inline u32 arp_queue_us(const struct arp_subflow *subflow)
{
	return mptcp_excess(subflow->srtt_us, subflow->min_rtt_us);
}

/**
 * struct arp_health - whether a subflow delivers on time; see health.h
 * @heard_us:		when it last delivered, or last had nothing to deliver
 * @tail:		see arp_tail_us()
 * @slow_since_us:	when it began to be @behind or @queueing
 * @slow_una:		its first unacknowledged byte then
 * @flight_limit:	the packets that it may hold
 * @delivered:		its delivered count when last seen
 * @lost:		likewise
 * @lost_us:		when its last repair began
 * @recent_repairs:	begun while it delivered @recent_packets, times MPTCP_ONE
 * @recent_packets:	a fading count
 * @behind:		a copy on another path would beat its oldest data
 * @late:		and it is not catching up
 * @quiet:		and has had no ACK lately
 * @resending:		it is late, and others are to send its data
 * @holds_up:		the receiver waits for a repair that is stuck in its queue
 * @link_slowed:	it has shown a long queue or a gap since it fell behind
 * @queueing:		it is on time, but its queue is longer than BBR means it to be
 * @queue_spells:	how often it has begun @queueing since the link last paused; see flight.c
 */
struct arp_health {
	u32 heard_us;
	u32 tail;
	u32 slow_since_us;
	u32 slow_una;
	u32 flight_limit;
	u32 delivered;
	u32 lost;
	u32 lost_us;
	u32 recent_repairs;
	u16 recent_packets;
	bool behind : 1;
	bool late : 1;
	bool quiet : 1;
	bool resending : 1;
	bool holds_up : 1;
	bool link_slowed : 1;
	bool queueing : 1;
	u8 queue_spells;
};

/**
 * struct arp_bid - a path's terms for the next chunk; they hold for a push, until it is given one
 * @departure_us:	how long the chunk would wait on it
 * @arrival_us:		when the chunk would arrive
 * @runs_low:		it is about to run out of data
 * @keep_busy:		and others should queue data ahead to prevent that
 * @sits_out:		it is about to probe the RTT, and another can stand in
 * @at_limit:		it holds all the new data that it may
 */
struct arp_bid {
	u32 departure_us;
	u32 arrival_us;
	bool runs_low;
	bool keep_busy;
	bool sits_out;
	bool at_limit;
};

/**
 * struct arp_path - a subflow, and what the scheduler remembers about it
 * @next:		in the connection's list
 * @subflow:		its present state
 * @health:		whether it delivers on time
 * @ledger:		what it has to deliver
 * @candidate:		its entry in AR-Scheduling, while that runs
 * @bid:		its entry in P-Scheduling, at other times
 * @agreed_us:		when AR-Scheduling last agreed with @redundant
 * @promoted_us:	when it last got back
 * @bit:		stands for it in a set of paths; 0 beyond the 32nd
 * @fed_us:		when it was last given anything
 * @used_us:		when that was last more than a mere copy
 * @owed_end:		the end of the last data that only it was given
 * @copy_next:		it has had, or has skipped, everything before this
 * @copied:		its copies of each kind, in ARP_REPORT_UNITs, in this period of reporting
 * @redundant:		the standing verdict of AR-Scheduling
 * @chosen:		the latest one, before it has stood for long enough
 * @comebacks:		how often it has lately got back from being redundant
 * @role:		an enum mptcp_role
 */
struct arp_path {
	struct arp_path *next;
	struct arp_subflow subflow;
	struct arp_health health;
	struct arp_ledger ledger;
	union {
		struct arp_candidate candidate;
		struct arp_bid bid;
	};
	u32 agreed_us;
	u32 promoted_us;
	u32 bit;
	u32 fed_us;
	u32 used_us;
	u32 owed_end;
	u32 copy_next;
	u16 copied[MPTCP_CARGO_NEW];
	bool redundant;
	bool chosen;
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
 * @last_fed:		the last path to get any chunk: likewise
 * @stranded_on:	the one path that @stranded was left on, or NULL
 * @now_us:		the time of this decision
 * @snd_una:		the first byte without a DATA_ACK
 * @next_seq:		the first byte that no subflow has been given
 * @unsent:		bytes from there on that the application has written
 * @window:		bytes from there on that the receiver takes
 * @rtt_weight:		the percentage by which RTT counts against goodput
 * @copy_all:		fill spare capacity with copies
 * @blocked:		the application waits for room to write
 * @as_published:	run the printed algorithms
 * @pushing:		this decision follows a chunk at once; only @last_fed has changed
 * @holding_off:	the last decision had no chunk; see holdoff.h
 * @signature:		of the sockets at that time
 * @quantum_us:		how much time's worth of data a chunk holds
 * @used_us:		when a path was last given more than a mere copy
 * @assessed_una:	@snd_una when the ledgers last took it in
 * @assessed_us:	when health and roles were last revised
 * @bulk:		the application has more data than the paths take
 * @turning:		it has looked otherwise since @turning_us
 * @turning_us:		see above
 * @least_rtt_us:	the two smallest RTTs without a queue
 * @longest_rtt_us:	the largest
 * @best_bw:		the highest bandwidth of a path that is not late
 * @probing:		redundant paths are spending @credit
 * @rescuing:		a path may have data that others are to send
 * @credit:		bytes that may be spent on probes
 * @period_us:		when this period of reporting began
 * @period_units:	all that was handed out since
 * @widest_window:	the largest receive window since the last AR-Scheduling
 * @decided_us:		when that was
 * @stranded:		data left behind without a ledger; see rescue.h
 */
struct arp_connection {
	struct arp_path *paths;
	const struct arp_path *last_turn;
	const struct arp_path *last_fed;
	const struct arp_path *stranded_on;
	u32 now_us;
	u32 snd_una;
	u32 next_seq;
	u32 unsent;
	u32 window;
	u32 rtt_weight;
	bool copy_all;
	bool blocked;
	bool as_published;
	bool pushing;
	bool holding_off;
	u32 signature;
	u32 quantum_us;
	u32 used_us;
	u32 assessed_una;
	u32 assessed_us;
	bool bulk;
	bool turning;
	bool probing;
	bool rescuing;
	u32 turning_us;
	u32 least_rtt_us[2];
	u32 longest_rtt_us;
	u32 best_bw;
	s32 credit;
	u32 period_us;
	u32 period_units;
	u32 widest_window;
	u32 decided_us;
	struct arp_range stranded;
};

#define arp_for_each_path(path, connection) \
	for ((path) = (connection)->paths; (path); (path) = (path)->next)

#endif /* _ARP_PATH_H */
