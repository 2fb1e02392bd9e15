/* SPDX-License-Identifier: GPL-2.0 */
/* The stack's part in arp's decisions. */
#ifndef _CBBR_KUNIT_SENDER_H
#define _CBBR_KUNIT_SENDER_H

#include "paths.h"

/**
 * struct sender - a connection over two paths of 10 Mbit/s
 * @connection:	under test
 * @near:	has an RTT of 50 ms
 * @far:	has the RTT that the test asks for
 * @chunk:	the last one sent
 */
struct sender {
	struct arp_connection *connection;
	struct arp_path *near;
	struct arp_path *far;
	struct arp_chunk chunk;
};

/* Its roles have settled, and it has sent nothing yet. */
struct sender new_sender(struct kunit *test, u32 far_rtt_ms);

/* Makes one decision. False if it has no chunk. */
bool send_chunk(struct sender *sender);

/* Returns how many bytes of @cargo went to @path until there was no chunk. */
u32 send_all(struct kunit *test, struct sender *sender, enum mptcp_cargo cargo,
	     const struct arp_path *path);

/* The near path delivers so much that a spell of probing begins. */
void earn_probes(struct kunit *test, struct sender *sender);

void close_path(struct sender *sender, const struct arp_path *path);

#endif /* _CBBR_KUNIT_SENDER_H */
