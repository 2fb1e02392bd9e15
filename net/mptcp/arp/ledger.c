// SPDX-License-Identifier: GPL-2.0
#include "ledger.h"

/* Far finer than any lateness that matters. */
#define ARP_SAME_TIME_US	(2 * MPTCP_MS)

static bool arp_continues(const struct arp_entry *last, const struct arp_entry *entry)
{
	return last->end == entry->seq && last->holders == entry->holders &&
	       mptcp_ahead(last->due_us, entry->due_us) < ARP_SAME_TIME_US;
}

static void arp_span(struct arp_entry *last, const struct arp_entry *entry)
{
	if (mptcp_before(entry->seq, last->seq))
		last->seq = entry->seq;
	last->end = mptcp_later(last->end, entry->end);
	last->holders &= entry->holders;
}

void arp_ledger_add(struct arp_ledger *ledger, struct arp_entry entry)
{
	struct arp_entry *last = arp_ledger_at(ledger, ledger->count - 1);

	if (ledger->count && arp_continues(last, &entry)) {
		last->end = entry.end;
	} else if (!arp_ledger_is_full(ledger)) {
		*arp_ledger_at(ledger, ledger->count++) = entry;
		return;
	} else if (!arp_ledger_owes(ledger) || last->seq == last->end) {
		*last = entry;
	} else {
		if (entry.seq != entry.end)
			arp_span(last, &entry);
		last->due_us = entry.due_us;
	}
	last->subflow_end = entry.subflow_end;
	ledger->settled = mptcp_min(ledger->settled, ledger->count - 1);
}

void arp_ledger_acknowledge(struct arp_ledger *ledger, u32 subflow_una, u32 snd_una)
{
	while (ledger->count && !mptcp_before(subflow_una, arp_ledger_at(ledger, 0)->subflow_end)) {
		ledger->first++;
		ledger->count--;
		ledger->settled = mptcp_excess(ledger->settled, 1);
	}
	for (; arp_ledger_owes(ledger); ledger->settled++) {
		struct arp_entry *entry = arp_ledger_at(ledger, ledger->settled);

		if (mptcp_before(mptcp_later(entry->seq, snd_una), entry->end)) {
			entry->seq = mptcp_later(entry->seq, snd_una);
			return;
		}
		entry->seq = entry->end;
	}
}

/* Copies are of the newest data, so the search ends soon. */
void arp_ledger_note_copy(struct arp_ledger *ledger, u32 seq, u32 end, u32 holders)
{
	u32 index;

	for (index = ledger->count; index > ledger->settled; index--) {
		struct arp_entry *entry = arp_ledger_at(ledger, index - 1);

		if (mptcp_before(entry->seq, seq))
			return;
		if (!mptcp_before(end, entry->end))
			entry->holders |= holders;
	}
}

struct arp_entry *arp_ledger_move(struct arp_ledger *ledger, struct arp_entry *ring, u32 capacity)
{
	struct arp_entry *old = arp_ledger_ring(ledger);
	u32 index;

	for (index = 0; index < ledger->count; index++)
		ring[index] = *arp_ledger_at(ledger, index);
	ledger->ring = ring;
	ledger->mask = capacity - 1;
	ledger->first = 0;
	return old;
}
