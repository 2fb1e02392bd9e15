/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What a subflow has been given and has not delivered: which bytes, and when
 * their ACK is due. The time is fixed when they are handed over, so a queue that
 * grows later cannot stretch it; health.c makes the few allowances.
 */
#ifndef _ARP_LEDGER_H
#define _ARP_LEDGER_H

#include <net/mptcp_arith.h>

/**
 * struct arp_entry - a run of data on one subflow
 * @seq:		its first byte that the connection still depends on it for
 * @end:		the byte after its last; @seq has reached that in a mere copy
 * @subflow_end:	the subflow sequence number that acknowledges all of it
 * @due_us:		when that should come
 * @holders:		the bits of all paths that have been given it
 */
struct arp_entry {
	u32 seq;
	u32 end;
	u32 subflow_end;
	u32 due_us;
	u32 holders;
};

/**
 * struct arp_ledger - entries in the order of the subflow; empty if all zeroes
 * @ring:	room for @mask + 1 entries
 * @only:	serves instead while @mask is 0
 * @mask:	a power of two, less one
 * @first:	the place of the oldest entry
 * @count:	of entries
 * @settled:	this many of the oldest owe the connection nothing
 */
struct arp_ledger {
	union {
		struct arp_entry *ring;
		struct arp_entry only;
	};
	u16 mask;
	u16 first;
	u16 count;
	u16 settled;
};

/* Entry 0 is the oldest. */
static inline struct arp_entry *arp_ledger_at(const struct arp_ledger *ledger, u32 index)
{
	return ledger->mask ? &ledger->ring[(ledger->first + index) & ledger->mask] :
			      (struct arp_entry *)&ledger->only;
}

/* For its owner to free. */
static inline struct arp_entry *arp_ledger_ring(const struct arp_ledger *ledger)
{
	return ledger->mask ? ledger->ring : NULL;
}

static inline bool arp_ledger_is_full(const struct arp_ledger *ledger)
{
	return ledger->count > ledger->mask;
}

static inline bool arp_ledger_owes(const struct arp_ledger *ledger)
{
	return ledger->settled < ledger->count;
}

/* In a full ledger the last entry grows to span both, and so may span others' data. */
void arp_ledger_add(struct arp_ledger *ledger, struct arp_entry entry);

/* Drops what the subflow has delivered, and settles what the connection has. */
void arp_ledger_acknowledge(struct arp_ledger *ledger, u32 subflow_una, u32 snd_una);

/* The paths in @holders have been given the bytes from @seq to @end too. */
void arp_ledger_note_copy(struct arp_ledger *ledger, u32 seq, u32 end, u32 holders);

/* Moves the entries to a larger @ring, and returns the old one. */
struct arp_entry *arp_ledger_move(struct arp_ledger *ledger, struct arp_entry *ring, u32 capacity);

#endif /* _ARP_LEDGER_H */
