/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Integer arithmetic for the decisions of cbbr and arp, which compile into the
 * kernel and into user-space tests alike.
 *
 * A rate is a u32 in units of 4 bytes per second: that resolves 10 kbit/s to
 * 0.3%, reaches 137 Gbit/s, and another CPU can read it without tearing.
 * A fraction (a gain or a share) is scaled by MPTCP_ONE.
 * A time is a u32 of microseconds, and wraps like a sequence number.
 */
#ifndef _NET_MPTCP_ARITH_H
#define _NET_MPTCP_ARITH_H

#ifdef __KERNEL__
#include <linux/math64.h>
#include <linux/types.h>

static inline u64 mptcp_div(u64 dividend, u64 divisor)
{
	return div64_u64(dividend, divisor ?: 1);
}
#else
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef uint8_t u8;
typedef uint16_t u16;
typedef uint32_t u32;
typedef uint64_t u64;
typedef int8_t s8;
typedef int16_t s16;
typedef int32_t s32;
typedef int64_t s64;

#define unlikely(condition)		(condition)
#define WRITE_ONCE(variable, value)	((variable) = (value))

static inline u64 mptcp_div(u64 dividend, u64 divisor)
{
	return dividend / (divisor ? divisor : 1);
}
#endif

#define MPTCP_FRACTION_BITS	16
#define MPTCP_ONE		0x10000U
#define MPTCP_RATE_UNIT		4U
#define MPTCP_MS		1000U
#define MPTCP_SECOND		1000000U
#define MPTCP_INFINITE		0xffffffffU

/* Microseconds that one byte takes at a rate of 1. */
#define MPTCP_BYTE_US		(MPTCP_SECOND / MPTCP_RATE_UNIT)

static inline u32 mptcp_min(u32 a, u32 b)
{
	return a < b ? a : b;
}

static inline u32 mptcp_max(u32 a, u32 b)
{
	return a > b ? a : b;
}

/* a - b, or 0 if b is the larger. */
static inline u32 mptcp_excess(u32 a, u32 b)
{
	return a > b ? a - b : 0;
}

static inline u32 mptcp_saturate(u64 value)
{
	return value < MPTCP_INFINITE ? (u32)value : MPTCP_INFINITE;
}

/* Order of two times, counters or sequence numbers that may have wrapped. */
static inline bool mptcp_before(u32 a, u32 b)
{
	return (s32)(a - b) < 0;
}

static inline u32 mptcp_later(u32 a, u32 b)
{
	return mptcp_before(a, b) ? b : a;
}

/* How far @to lies ahead of @from, or 0 if it does not. */
static inline u32 mptcp_ahead(u32 from, u32 to)
{
	return mptcp_before(from, to) ? to - from : 0;
}

static inline u32 mptcp_scale(u32 value, u32 fraction)
{
	return mptcp_saturate(((u64)value * fraction) >> MPTCP_FRACTION_BITS);
}

static inline u32 mptcp_rate_of(u64 bytes, u32 time_us)
{
	return mptcp_saturate(mptcp_div(bytes * MPTCP_BYTE_US, time_us));
}

static inline u64 mptcp_bytes_in(u32 rate, u32 time_us)
{
	return mptcp_div((u64)rate * time_us, MPTCP_BYTE_US);
}

static inline u32 mptcp_packets_in(u32 rate, u32 time_us, u32 mss)
{
	return mptcp_saturate(mptcp_div((u64)rate * time_us,
					(u64)mss * MPTCP_BYTE_US));
}

static inline u32 mptcp_time_for(u32 bytes, u32 rate)
{
	return mptcp_saturate(mptcp_div((u64)bytes * MPTCP_BYTE_US, rate));
}

/* Below 1.2 Mbit/s, two segments back to back add over 10 ms of delay. */
#define MPTCP_SINGLE_SEGMENT_RATE	(1200000U / 8 / MPTCP_RATE_UNIT)
/* The payload that fits one GSO packet. */
#define MPTCP_MAX_BURST_BYTES		65000U

static inline u32 mptcp_least_burst(u32 rate)
{
	return rate < MPTCP_SINGLE_SEGMENT_RATE ? 1 : 2;
}

/* Segments that TCP sends back to back at @rate: about a millisecond's worth. */
static inline u32 mptcp_burst_segments(u32 rate, u32 mss)
{
	u32 bytes = mptcp_min(rate / (1024 / MPTCP_RATE_UNIT),
			      MPTCP_MAX_BURST_BYTES);

	return mptcp_max(bytes / mss, mptcp_least_burst(rate));
}

#endif /* _NET_MPTCP_ARITH_H */
