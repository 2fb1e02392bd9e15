/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The scheduler's one decision: which bytes go to which subflow next.
 * In order of urgency:
 *
 * 1. Stranded data, left on a subflow that has failed.
 * 2. New data, to the active subflow where it arrives first (Algorithm 3).
 * 3. When there is none, a copy of what a lossy subflow is carrying alone.
 * 4. Copies of the newest data, to keep redundant subflows measuring.
 *
 * Data is handed out in quanta of a few milliseconds, and only when a subflow
 * is about to run dry. So a fast subflow holds just the data that bridges a slow
 * one's delay, and the prediction looks no further ahead than it must.
 */
#ifndef _ARP_SCHEDULE_H
#define _ARP_SCHEDULE_H

#include "carrier.h"
#include "rescue.h"

struct arp_chunk {
	struct arp_path *path;
	u32 seq;
	u32 len;
	enum arp_cargo cargo;
};

/* Call these two once the inputs of the connection, or the path, are set. */
void arp_connection_init(struct arp_connection *connection);
void arp_path_init(const struct arp_connection *connection, struct arp_path *path);

/* Takes in fresh inputs: health, roles and stranded data. */
void arp_assess(struct arp_connection *connection);

/* Changes no state: the stack may send less than the chunk, or none of it. */
bool arp_next_chunk(const struct arp_connection *connection,
		    struct arp_chunk *chunk);
/* @chunk holds what was really sent. */
void arp_chunk_sent(struct arp_connection *connection,
		    const struct arp_chunk *chunk);

/* How soon a subflow that answers no more needs a decision, or MPTCP_INFINITE. */
u32 arp_patience_us(const struct arp_connection *connection);

/*
 * Call when there is no chunk. Returns how soon to ask again even if no ACK
 * comes, or MPTCP_INFINITE.
 */
u32 arp_rest(struct arp_connection *connection);

#endif /* _ARP_SCHEDULE_H */
