// SPDX-License-Identifier: GPL-2.0
#include "paths.h"

#define STEP_MS		10
#define PLENTY		(64 << 20)
#define LEDGER_ENTRIES	128

struct arp_subflow steady_subflow(u32 rate, u32 rtt_ms)
{
	return (struct arp_subflow) {
		.forecast = {
			.rate = rate,
			.change_seq = START_COUNT,
			.next_rate = rate,
			.mean_rate = rate,
		},
		.bw = rate,
		.share = rate,
		.min_rtt_us = rtt_ms * MPTCP_MS,
		.srtt_us = rtt_ms * MPTCP_MS,
		.last_sent_us = START_US - rtt_ms * MPTCP_MS,
		.pacing_rate = rate,
		.mss = MSS,
		.snd_una = START_COUNT,
		.snd_nxt = START_COUNT,
		.room = PLENTY,
		.cwnd_room = U16_MAX,
		.in_flight = mptcp_packets_in(rate, rtt_ms * MPTCP_MS, MSS),
		.delivered = START_COUNT,
		.lost = START_COUNT,
		.takes_new = true,
		.takes_old = true,
	};
}

struct arp_connection *new_connection(struct kunit *test)
{
	struct arp_connection *connection = kunit_kzalloc(test, sizeof(*connection), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, connection);
	connection->now_us = START_US;
	connection->snd_una = START_COUNT;
	connection->next_seq = START_COUNT;
	connection->unsent = PLENTY;
	connection->window = PLENTY;
	connection->rtt_weight = ARP_PAPER_RTT_WEIGHT;
	connection->bulk = true;
	arp_connection_init(connection);
	return connection;
}

struct arp_path *add_path(struct kunit *test, struct arp_connection *connection,
			  u32 rate, u32 rtt_ms)
{
	struct arp_path *path = kunit_kzalloc(test, sizeof(*path), GFP_KERNEL);
	struct arp_entry *ring = kunit_kcalloc(test, LEDGER_ENTRIES, sizeof(*ring), GFP_KERNEL);
	struct arp_path **link = &connection->paths;

	KUNIT_ASSERT_NOT_NULL(test, path);
	KUNIT_ASSERT_NOT_NULL(test, ring);
	path->subflow = steady_subflow(rate, rtt_ms);
	arp_path_init(connection, path);
	arp_ledger_move(&path->ledger, ring, LEDGER_ENTRIES);
	while (*link)
		link = &(*link)->next;
	*link = path;
	return path;
}

void hand_over(struct arp_connection *connection, const struct arp_chunk *chunk)
{
	arp_chunk_sent(connection, chunk);
	chunk->path->subflow.queued += chunk->len;
	if (chunk->cargo != MPTCP_CARGO_NEW)
		return;
	connection->next_seq += chunk->len;
	connection->unsent -= chunk->len;
	connection->window -= chunk->len;
}

void give(struct arp_connection *connection, struct arp_path *path, u32 len)
{
	struct arp_chunk chunk = {
		.path = path,
		.seq = connection->next_seq,
		.len = len,
		.cargo = MPTCP_CARGO_NEW,
	};

	connection->unsent += len;
	hand_over(connection, &chunk);
}

void deliver_all(struct arp_subflow *subflow, u32 now_us)
{
	subflow->snd_nxt += subflow->queued;
	subflow->queued = 0;
	subflow->snd_una = subflow->snd_nxt;
	subflow->last_sent_us = now_us - subflow->srtt_us;
	subflow->acked_us = now_us;
	subflow->delivered += mptcp_packets_in(subflow->share, STEP_MS * MPTCP_MS, MSS) ?: 1;
}

void pass_time(struct arp_connection *connection, u32 ms, const struct arp_path *dead)
{
	struct arp_path *path;
	u32 passed_ms;

	for (passed_ms = 0; passed_ms < ms; passed_ms += STEP_MS) {
		connection->now_us += STEP_MS * MPTCP_MS;
		arp_for_each_path(path, connection)
			if (path != dead)
				deliver_all(&path->subflow, connection->now_us);
		arp_assess(connection);
		arp_rest(connection);
	}
}

void wait_until_late(struct kunit *test, struct arp_connection *connection,
		     const struct arp_path *dead)
{
	u32 passed_ms;

	for (passed_ms = 0; !dead->health.late; passed_ms += STEP_MS) {
		KUNIT_ASSERT_LT(test, passed_ms, SETTLE_MS);
		pass_time(connection, STEP_MS, dead);
	}
}

void turn_thin(struct arp_connection *connection)
{
	connection->unsent = 0;
	pass_time(connection, SETTLE_MS, NULL);
}
