/* SPDX-License-Identifier: GPL-2.0 */
/* A connection in the middle of a bulk transfer, for arp's suites. */
#ifndef _CBBR_KUNIT_PATHS_H
#define _CBBR_KUNIT_PATHS_H

#include "arp/schedule.h"
#include "expect.h"

/* A subflow that has sent at one rate for long, and has nothing queued. */
struct arp_subflow steady_subflow(u32 rate, u32 rtt_ms);

/* Both are freed at the end of the test. */
struct arp_connection *new_connection(struct kunit *test);
struct arp_path *add_path(struct kunit *test, struct arp_connection *connection,
			  u32 rate, u32 rtt_ms);

/* Does the stack's part in sending @chunk. */
void hand_over(struct arp_connection *connection, const struct arp_chunk *chunk);
/* Gives @path the next @len new bytes, whatever the scheduler would choose. */
void give(struct arp_connection *connection, struct arp_path *path, u32 len);

/* The ACK for all that it has been given comes at @now_us. */
void deliver_all(struct arp_subflow *subflow, u32 now_us);

/* Assesses every 10 ms, while each path but @dead delivers all it has. No DATA_ACK comes. */
void pass_time(struct arp_connection *connection, u32 ms, const struct arp_path *dead);
/* Passes time until @dead, which must have been given something, is late. */
void wait_until_late(struct kunit *test, struct arp_connection *connection,
		     const struct arp_path *dead);
/* The application has nothing to send for so long that it counts as a thin stream. */
void turn_thin(struct arp_connection *connection);

/* Longer than any change of role takes. */
#define SETTLE_MS	5000

#endif /* _CBBR_KUNIT_PATHS_H */
