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

/* Assesses every 10 ms, while each path but @dead delivers packets. */
void pass_time(struct arp_connection *connection, u32 ms, const struct arp_path *dead);

/* Longer than any change of role takes. */
#define SETTLE_MS	5000

#endif /* _CBBR_KUNIT_PATHS_H */
