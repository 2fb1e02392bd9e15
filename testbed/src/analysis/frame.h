// SPDX-License-Identifier: GPL-2.0
// One record of a capture file.
#pragma once

#include <cstdint>
#include <optional>
#include <span>

namespace cbbr {

inline constexpr int64_t kNanosPerSecond = 1'000'000'000;

struct Frame {
  int link_type = 0;               // One of libpcap's DLT_ values.
  std::span<const uint8_t> bytes;  // Valid until the next frame is read.
  uint32_t original_length = 0;
  uint32_t interface = 0;          // Its number in the file, where the reader tells.
  std::optional<int64_t> unix_ns;  // Empty if absent or impossible.
};

inline std::optional<int64_t> to_unix_ns(int64_t seconds, int64_t nanoseconds) {
  if (seconds < 0 || seconds > UINT32_MAX) return std::nullopt;
  return seconds * kNanosPerSecond + nanoseconds;
}

}  // namespace cbbr
