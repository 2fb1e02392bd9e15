// SPDX-License-Identifier: GPL-2.0
// Mahimahi's link traces: each line is the millisecond at which one packet may pass, and the trace
// starts over at its last line.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "scenario/setup.h"

namespace cbbr {

class MahimahiTrace {
 public:
  // Throws ScenarioError, naming `file` and the line.
  MahimahiTrace(std::string_view bytes, const std::string& file);

  [[nodiscard]] double mean_rate_bps() const;
  [[nodiscard]] std::int64_t period_ms() const { return times_ms_.back(); }

  [[nodiscard]] Opportunities cut(std::int64_t from_ms, std::int64_t length_ms) const;

 private:
  [[nodiscard]] std::int64_t packets_up_to(std::int64_t time_ms) const;

  std::vector<std::uint32_t> times_ms_;  // Never falling; the last is above 0.
};

}  // namespace cbbr
