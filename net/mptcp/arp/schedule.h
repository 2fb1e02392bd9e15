/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The scheduler's one decision: which bytes go to which subflow next.
 * In order of urgency:
 *
 * 1. Data that is late or stranded on another subflow.
 * 2. Under copy_all, a thin stream's data that a subflow has not had.
 * 3. New data, to the subflow where it arrives first (Algorithm 3).
 * 4. Copies of the newest data, to subflows that have nothing better to do.
 *
 * Data is handed out in quanta of a few milliseconds, and only when a subflow
 * is about to run dry. So a fast subflow holds just the data that bridges a slow
 * one's delay, and the prediction looks no further ahead than it must.
 */
#ifndef _ARP_SCHEDULE_H
#define _ARP_SCHEDULE_H

#include "carrier.h"
#include "rescue.h"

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
/* The stack cannot send @chunk, a copy, and need not. */
void arp_chunk_skipped(struct arp_connection *connection, const struct arp_chunk *chunk);

/* How soon a subflow that turns late needs a decision, or MPTCP_INFINITE. */
u32 arp_patience_us(const struct arp_connection *connection);

/*
 * Call when there is no chunk. Returns how soon to ask again even if no ACK
 * comes, or MPTCP_INFINITE.
 */
u32 arp_rest(struct arp_connection *connection);

#endif /* _ARP_SCHEDULE_H */
