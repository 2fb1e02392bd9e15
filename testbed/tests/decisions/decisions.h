/* SPDX-License-Identifier: GPL-2.0 */
// The kernel's decision code, and seeded inputs for it.
#pragma once

#include <gtest/gtest.h>

#include <cmath>
#include <cstdlib>
#include <random>

extern "C" {
#include "arp/arrival.h"
#include "arp/published.h"
#include "arp/schedule.h"
#include "cbbr/bbr/window.h"
#include "cbbr/coupling/coupling.h"
#include "cbbr/forecast.h"
#include "cbbr/sbd/sbd.h"
#include "cbbr/shadow/control.h"
#include "cbbr/shadow/share.h"
}

namespace cbbr::test {

constexpr double kLowestBps = 1e4;
constexpr double kHighestBps = 1e11;
constexpr u32 kMaxSubflows = 255;

inline u32 rate_of(double bps) { return static_cast<u32>(bps / 8 / MPTCP_RATE_UNIT); }
inline double bytes_per_us(double rate) { return rate * MPTCP_RATE_UNIT / MPTCP_SECOND; }
inline double fraction(double scaled) { return scaled / MPTCP_ONE; }

class Random {
 public:
  explicit Random(u32 seed) : engine_(seed) {}

  u32 any() { return static_cast<u32>(engine_()); }
  u32 between(u32 low, u32 high) { return low + static_cast<u32>(any() % (high - low + 1ULL)); }
  bool chance(double probability) { return unit() < probability; }

  // Each order of magnitude is as likely as any other.
  u32 magnitude(double low, double high) {
    return static_cast<u32>(low * std::pow(high / low, unit()));
  }

  u32 rate() { return magnitude(rate_of(kLowestBps), rate_of(kHighestBps)); }
  u32 rtt_us() { return magnitude(20, 10 * MPTCP_SECOND); }
  // Of a clock or a counter, so that it wraps within `reach`.
  u32 start_value(u32 reach) { return 0U - between(1, reach); }

 private:
  double unit() { return any() / 4294967296.0; }

  std::mt19937 engine_;
};

// Stops at the first seed that fails, and names it. CBBR_FIRST_SEED moves on to other seeds.
template <typename Property>
void for_seeds(u32 count, Property property) {
  const char* text = std::getenv("CBBR_FIRST_SEED");
  const u32 first = text != nullptr ? static_cast<u32>(std::stoul(text)) : 0;
  for (u32 i = 0; i < count && !testing::Test::HasFailure(); ++i) {
    SCOPED_TRACE("seed " + std::to_string(first + i));
    Random random(first + i);
    property(random);
  }
}

}  // namespace cbbr::test
