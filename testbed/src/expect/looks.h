// SPDX-License-Identifier: GPL-2.0
// When a check of a mean looks at its interval, and how strictly.
#pragma once

#include <cstddef>
#include <vector>

namespace cbbr {

struct Look {
  std::size_t seeds = 0;
  double confidence = 0;
};

// From the scenario's repeats to the cap: 3, 9 and 30 seeds, or 10 and 30. Never empty.
//
// Each look is another chance to be wrong. So they are few, and all but the last ask for 99%
// (Haybittle and Peto's rule), which leaves the last the same 95% interval as a table shows.
std::vector<Look> plan_looks(std::size_t repeats, std::size_t max_repeats);

}  // namespace cbbr
