// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <chrono>
#include <cstdint>

namespace cbbr {

using Clock = std::chrono::steady_clock;

inline Clock::duration from_seconds(double seconds) {
  return std::chrono::round<Clock::duration>(std::chrono::duration<double>(seconds));
}

inline double to_seconds(Clock::duration duration) {
  return std::chrono::duration<double>(duration).count();
}

// The same moment on the clock that stamps captured packets.
inline std::int64_t to_unix_ns(Clock::time_point moment) {
  const auto since_epoch = std::chrono::system_clock::now().time_since_epoch();
  return std::chrono::nanoseconds(since_epoch + (moment - Clock::now())).count();
}

}  // namespace cbbr
