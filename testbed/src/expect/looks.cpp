// SPDX-License-Identifier: GPL-2.0
#include "expect/looks.h"

#include <algorithm>

#include "results/mean_interval.h"
#include "scenario/scenario.h"

namespace cbbr {
namespace {

constexpr double kEarlyConfidence = 0.99;
constexpr std::size_t kGrowth = 3;

}  // namespace

std::vector<Look> plan_looks(std::size_t repeats, std::size_t max_repeats) {
  const std::size_t last = std::max(repeats, max_repeats);
  std::vector<Look> looks;
  // A later look that is more than half-way to the last would save too few runs.
  for (std::size_t seeds = std::max<std::size_t>(repeats, kFewestRepeatsForMean);
       looks.empty() ? seeds < last : 2 * seeds <= last; seeds *= kGrowth) {
    looks.push_back({seeds, kEarlyConfidence});
  }
  looks.push_back({last, kConfidence});
  return looks;
}

}  // namespace cbbr
