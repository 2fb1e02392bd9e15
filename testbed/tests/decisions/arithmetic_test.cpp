// SPDX-License-Identifier: GPL-2.0
// UBSan does not see unsigned overflow; floating point does.
#include <algorithm>

#include "decisions.h"

namespace cbbr::test {
namespace {

double saturated(double value) { return std::min<double>(value, MPTCP_INFINITE); }

TEST(Arithmetic, ConversionsAreExactOrSaturate) {
  for_seeds(20000, [](Random& random) {
    const u32 rate = random.rate();
    const u32 time_us = random.magnitude(1, MPTCP_INFINITE);
    const u32 bytes = random.magnitude(1, MPTCP_INFINITE);
    const u32 mss = random.magnitude(1, 65535);
    const u32 gain = random.between(0, 4 * MPTCP_ONE);
    const double speed = bytes_per_us(rate);

    EXPECT_NEAR(static_cast<double>(mptcp_bytes_in(rate, time_us)), speed * time_us, 1.1);
    EXPECT_NEAR(mptcp_packets_in(rate, time_us, mss), saturated(speed * time_us / mss), 1);
    EXPECT_NEAR(mptcp_time_for(bytes, rate), saturated(bytes / speed), 1);
    EXPECT_NEAR(mptcp_rate_of(bytes, time_us), saturated(bytes / bytes_per_us(time_us)), 1);
    EXPECT_NEAR(mptcp_scale(rate, gain), saturated(rate * fraction(gain)), 1);
  });
}

TEST(Arithmetic, OrderSurvivesTheWrap) {
  for_seeds(2000, [](Random& random) {
    const u32 early = random.start_value(1U << 31);
    const u32 gap = random.between(1, (1U << 31) - 1);

    EXPECT_TRUE(mptcp_before(early, early + gap));
    EXPECT_EQ(mptcp_later(early + gap, early), early + gap);
    EXPECT_EQ(mptcp_ahead(early, early + gap), gap);
    EXPECT_EQ(mptcp_ahead(early + gap, early), 0U);
  });
}

}  // namespace
}  // namespace cbbr::test
