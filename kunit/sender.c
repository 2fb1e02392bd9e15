// SPDX-License-Identifier: GPL-2.0
#include "sender.h"

struct sender new_sender(struct kunit *test, u32 far_rtt_ms)
{
	struct sender sender = { .connection = new_connection(test) };

	sender.near = add_path(test, sender.connection, 10 * MBIT, 50);
	sender.far = add_path(test, sender.connection, 10 * MBIT, far_rtt_ms);
	pass_time(sender.connection, SETTLE_MS, NULL);
	return sender;
}

bool send_chunk(struct sender *sender)
{
	arp_assess(sender->connection);
	if (!arp_next_chunk(sender->connection, &sender->chunk))
		return false;
	hand_over(sender->connection, &sender->chunk);
	return true;
}

u32 send_all(struct kunit *test, struct sender *sender, enum mptcp_cargo cargo,
	     const struct arp_path *path)
{
	u32 bytes = 0, chunks = 0;

	while (send_chunk(sender)) {
		KUNIT_ASSERT_LT(test, ++chunks, 10000);
		if (sender->chunk.cargo == cargo && sender->chunk.path == path)
			bytes += sender->chunk.len;
	}
	return bytes;
}

void earn_probes(struct kunit *test, struct sender *sender)
{
	struct arp_connection *connection = sender->connection;

	while (!connection->probing) {
		KUNIT_ASSERT_GE(test, connection->window, 1 << 20);
		give(connection, sender->near, 1 << 20);
	}
	connection->snd_una = connection->next_seq;
	pass_time(connection, 10, NULL);
}

void close_path(struct sender *sender, const struct arp_path *path)
{
	struct arp_path **link = &sender->connection->paths;

	while (*link != path)
		link = &(*link)->next;
	*link = path->next;
	arp_path_lost(sender->connection, path);
}
