/* SPDX-License-Identifier: GPL-2.0 */
/* What all suites share: round numbers, and a comparison with a tolerance. */
#ifndef _CBBR_KUNIT_EXPECT_H
#define _CBBR_KUNIT_EXPECT_H

#include <kunit/test.h>
#include <net/mptcp_arith.h>

#define MBIT		(1000000U / 8 / MPTCP_RATE_UNIT)
/* At 10 Mbit/s, one packet of this size takes a millisecond. */
#define MSS		1250U
/* Clocks and counters start just short of their wrap, so each test crosses it. */
#define START_US	(0U - 150 * MPTCP_MS)
#define START_COUNT	(0U - 5)

#define EXPECT_WITHIN_PERCENT(test, actual, expected, percent)		\
do {									\
	s64 _actual = (actual), _expected = (expected);			\
	s64 _error = abs(_actual - _expected);				\
									\
	KUNIT_EXPECT_LE_MSG(test, _error * 100, abs(_expected) * (percent), \
			    "%lld is not near %lld", _actual, _expected); \
} while (0)

#endif /* _CBBR_KUNIT_EXPECT_H */
