// SPDX-License-Identifier: GPL-2.0
#include "paths.h"

#define STEP_MS		10
#define PLENTY		(64 << 20)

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
		.mss = MSS,
		.snd_nxt = START_COUNT,
		.room = PLENTY,
		.in_flight = mptcp_packets_in(rate, rtt_ms * MPTCP_MS, MSS),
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
	arp_connection_init(connection);
	return connection;
}

struct arp_path *add_path(struct kunit *test, struct arp_connection *connection,
			  u32 rate, u32 rtt_ms)
{
	struct arp_path *path = kunit_kzalloc(test, sizeof(*path), GFP_KERNEL);
	struct arp_path **link = &connection->paths;

	KUNIT_ASSERT_NOT_NULL(test, path);
	path->subflow = steady_subflow(rate, rtt_ms);
	arp_path_init(connection, path);
	while (*link)
		link = &(*link)->next;
	*link = path;
	return path;
}

void pass_time(struct arp_connection *connection, u32 ms, const struct arp_path *dead)
{
	struct arp_path *path;
	u32 passed_ms;

	for (passed_ms = 0; passed_ms < ms; passed_ms += STEP_MS) {
		connection->now_us += STEP_MS * MPTCP_MS;
		arp_for_each_path(path, connection)
			if (path != dead)
				path->subflow.delivered++;
		arp_assess(connection);
		arp_rest(connection);
	}
}
