// SPDX-License-Identifier: GPL-2.0
// Mahimahi's link traces: each line is the millisecond at which one packet may pass, and the trace
// starts over at its last line.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace cbbr {

// The shaper takes rates, so a trace is replayed as its mean rate over steps of this length.
inline constexpr std::int64_t kMahimahiStepMs = 100;

class MahimahiTrace {
 public:
  // Throws ScenarioError, naming `file` and the line.
  MahimahiTrace(std::string_view bytes, const std::string& file);

  [[nodiscard]] double mean_rate_bps() const;

  // One rate for each step up to `duration_s`. A shaper cannot stand still, so a step without any
  // packet borrows one from the steps after it.
  [[nodiscard]] std::vector<double> rates_bps(double duration_s) const;

 private:
  [[nodiscard]] std::int64_t packets_up_to(std::int64_t time_ms) const;

  std::vector<std::uint32_t> times_ms_;  // Never falling; the last is above 0.
};

}  // namespace cbbr
