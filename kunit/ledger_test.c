// SPDX-License-Identifier: GPL-2.0
#include "arp/ledger.h"
#include "expect.h"

#define OWN		1U
#define OTHER		2U
#define SEQ(offset)	(START_COUNT + (offset))
#define AT(ms)		(START_US + (ms) * MPTCP_MS)

/**
 * struct book - a ledger, and the subflow that it is about
 * @ledger:	under test
 * @ring:	its room, unless it has only one entry
 * @given:	bytes that the subflow has been given
 */
struct book {
	struct arp_ledger ledger;
	struct arp_entry ring[4];
	u32 given;
};

static struct book *new_book(struct kunit *test, u32 capacity)
{
	struct book *book = kunit_kzalloc(test, sizeof(*book), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, book);
	if (capacity > 1)
		arp_ledger_move(&book->ledger, book->ring, capacity);
	book->ledger.first = U16_MAX;
	return book;
}

/* Each entry takes 10 bytes of the subflow. A mere copy has @from equal to @to. */
static void enter(struct book *book, u32 from, u32 to, u32 due_ms, u32 holders)
{
	book->given += 10;
	arp_ledger_add(&book->ledger, (struct arp_entry) {
		.seq = SEQ(from),
		.end = SEQ(to),
		.subflow_end = SEQ(book->given),
		.due_us = AT(due_ms),
		.holders = holders,
	});
}

static struct arp_entry *entry_at(struct book *book, u32 index)
{
	return arp_ledger_at(&book->ledger, index);
}

static void expect_owed(struct kunit *test, struct book *book, u32 index, u32 from, u32 to)
{
	KUNIT_ASSERT_LT(test, index, book->ledger.count);
	KUNIT_EXPECT_GE(test, index, book->ledger.settled);
	KUNIT_EXPECT_EQ(test, entry_at(book, index)->seq, SEQ(from));
	KUNIT_EXPECT_EQ(test, entry_at(book, index)->end, SEQ(to));
}

static void run_that_is_due_together_is_one_entry(struct kunit *test)
{
	struct book *book = new_book(test, 4);

	enter(book, 0, 10, 100, OWN);
	enter(book, 10, 20, 100, OWN);
	KUNIT_EXPECT_EQ(test, book->ledger.count, 1);
	expect_owed(test, book, 0, 0, 20);
	KUNIT_EXPECT_EQ(test, entry_at(book, 0)->subflow_end, SEQ(20));
}

static void gap_later_time_or_other_holder_starts_an_entry(struct kunit *test)
{
	struct book *book = new_book(test, 4);

	enter(book, 0, 10, 100, OWN);
	enter(book, 20, 30, 100, OWN);
	enter(book, 30, 40, 200, OWN);
	enter(book, 40, 50, 200, OWN | OTHER);
	KUNIT_EXPECT_EQ(test, book->ledger.count, 4);
	KUNIT_EXPECT_EQ(test, entry_at(book, 1)->due_us, AT(100));
}

static void subflow_ack_drops_only_whole_entries(struct kunit *test)
{
	struct book *book = new_book(test, 4);

	enter(book, 0, 10, 100, OWN);
	enter(book, 20, 30, 200, OWN);
	arp_ledger_acknowledge(&book->ledger, SEQ(0), SEQ(0));
	KUNIT_EXPECT_EQ(test, book->ledger.count, 2);
	arp_ledger_acknowledge(&book->ledger, SEQ(19), SEQ(0));
	expect_owed(test, book, 0, 20, 30);
	arp_ledger_acknowledge(&book->ledger, SEQ(20), SEQ(0));
	KUNIT_EXPECT_EQ(test, book->ledger.count, 0);
}

static void data_ack_settles_entries_but_keeps_their_time(struct kunit *test)
{
	struct book *book = new_book(test, 4);

	enter(book, 0, 10, 100, OWN);
	enter(book, 20, 30, 200, OWN);
	arp_ledger_acknowledge(&book->ledger, SEQ(0), SEQ(25));
	expect_owed(test, book, 1, 25, 30);
	arp_ledger_acknowledge(&book->ledger, SEQ(0), SEQ(30));
	KUNIT_EXPECT_FALSE(test, arp_ledger_owes(&book->ledger));
	KUNIT_EXPECT_EQ(test, book->ledger.count, 2);
	KUNIT_EXPECT_EQ(test, entry_at(book, 0)->due_us, AT(100));
}

static void settled_entry_stays_so_while_the_sequence_comes_round(struct kunit *test)
{
	struct book *book = new_book(test, 4);
	u32 gigabyte;

	enter(book, 0, 10, 100, OWN);
	for (gigabyte = 1; gigabyte < 10; gigabyte++) {
		arp_ledger_acknowledge(&book->ledger, SEQ(0), SEQ(gigabyte << 30));
		KUNIT_ASSERT_FALSE(test, arp_ledger_owes(&book->ledger));
	}
}

static void settled_entry_owes_what_continues_it(struct kunit *test)
{
	struct book *book = new_book(test, 4);

	enter(book, 0, 10, 100, OWN);
	arp_ledger_acknowledge(&book->ledger, SEQ(0), SEQ(10));
	enter(book, 10, 20, 100, OWN);
	expect_owed(test, book, 0, 10, 20);
}

static void full_ledger_spans_newer_and_older_data(struct kunit *test)
{
	struct book *book = new_book(test, 2);

	enter(book, 10, 20, 100, OWN);
	enter(book, 30, 40, 200, OWN | OTHER);
	enter(book, 50, 60, 300, OWN);
	enter(book, 0, 10, 400, OWN | OTHER);
	expect_owed(test, book, 0, 10, 20);
	expect_owed(test, book, 1, 0, 60);
	KUNIT_EXPECT_EQ(test, entry_at(book, 1)->holders, OWN);
	KUNIT_EXPECT_EQ(test, entry_at(book, 1)->subflow_end, SEQ(40));
	/* Or the newest bytes in it would be overdue at once. */
	KUNIT_EXPECT_EQ(test, entry_at(book, 1)->due_us, AT(400));
}

static void mere_copy_neither_widens_nor_replaces_a_debt(struct kunit *test)
{
	struct book *book = new_book(test, 1);

	enter(book, 90, 90, 100, OWN);
	enter(book, 0, 10, 200, OWN);
	enter(book, 70, 70, 300, OWN);
	expect_owed(test, book, 0, 0, 10);
}

static void copy_counts_only_for_entries_that_it_covers(struct kunit *test)
{
	struct book *book = new_book(test, 4);

	enter(book, 0, 10, 100, OWN);
	enter(book, 10, 20, 200, OWN);
	enter(book, 20, 30, 300, OWN);
	arp_ledger_note_copy(&book->ledger, SEQ(1), SEQ(29), OTHER);
	KUNIT_EXPECT_EQ(test, entry_at(book, 0)->holders, OWN);
	KUNIT_EXPECT_EQ(test, entry_at(book, 1)->holders, OWN | OTHER);
	KUNIT_EXPECT_EQ(test, entry_at(book, 2)->holders, OWN);
}

static void move_keeps_the_order_and_returns_the_old_ring(struct kunit *test)
{
	struct book *book = new_book(test, 1);
	struct arp_entry small[2];

	enter(book, 0, 10, 100, OWN);
	KUNIT_EXPECT_NULL(test, arp_ledger_move(&book->ledger, small, ARRAY_SIZE(small)));
	expect_owed(test, book, 0, 0, 10);
	enter(book, 20, 30, 200, OWN);
	arp_ledger_acknowledge(&book->ledger, SEQ(10), SEQ(0));
	enter(book, 40, 50, 300, OWN);
	KUNIT_EXPECT_TRUE(test, arp_ledger_is_full(&book->ledger));

	KUNIT_EXPECT_PTR_EQ(test, arp_ledger_move(&book->ledger, book->ring, 4), &small[0]);
	KUNIT_EXPECT_FALSE(test, arp_ledger_is_full(&book->ledger));
	expect_owed(test, book, 0, 20, 30);
	expect_owed(test, book, 1, 40, 50);
}

static struct kunit_case ledger_cases[] = {
	KUNIT_CASE(run_that_is_due_together_is_one_entry),
	KUNIT_CASE(gap_later_time_or_other_holder_starts_an_entry),
	KUNIT_CASE(subflow_ack_drops_only_whole_entries),
	KUNIT_CASE(data_ack_settles_entries_but_keeps_their_time),
	KUNIT_CASE(settled_entry_stays_so_while_the_sequence_comes_round),
	KUNIT_CASE(settled_entry_owes_what_continues_it),
	KUNIT_CASE(full_ledger_spans_newer_and_older_data),
	KUNIT_CASE(mere_copy_neither_widens_nor_replaces_a_debt),
	KUNIT_CASE(copy_counts_only_for_entries_that_it_covers),
	KUNIT_CASE(move_keeps_the_order_and_returns_the_old_ring),
	{}
};

static struct kunit_suite ledger_suite = {
	.name = "arp_ledger",
	.test_cases = ledger_cases,
};

kunit_test_suite(ledger_suite);
