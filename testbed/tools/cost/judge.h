// SPDX-License-Identifier: GPL-2.0
// Holds samples to the rows' targets.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "cost/rows.h"
#include "cost/sample.h"

namespace cbbr::cost {

// A named shortfall, which is reported and does not fail. It never excuses a broken run.
struct KnownGap {
  std::string row;
  std::string variant;  // Empty for all.
  std::string name;
};

// From ROW=NAME or ROW:VARIANT=NAME. Throws Error.
KnownGap parse_known_gap(const std::string& text);

enum class Outcome : std::uint8_t { kMet, kMissed, kKnownGap };

struct Verdict {
  Row row;
  std::string variant;
  Outcome outcome = Outcome::kMissed;
  std::optional<double> figure = {};  // None if a run does not count.
  std::string note = {};              // Why not, or the gap's name.
};

std::vector<Verdict> judge(const Selection& selection, const Samples& samples,
                           const std::vector<KnownGap>& gaps);

}  // namespace cbbr::cost
