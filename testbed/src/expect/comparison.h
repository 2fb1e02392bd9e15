// SPDX-License-Identifier: GPL-2.0
// Decides a check from the values of its sides.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "results/results.h"
#include "scenario/check.h"

namespace cbbr {

struct Comparison {
  CheckResult::Outcome outcome = CheckResult::Outcome::kMissed;
  std::string measured;
};

// -1, 0 or 1. Spares a threshold that is met exactly, such as 36 of 40 cases, from rounding.
int compare(double a, double b);

// Met or missed, and the figures with the relations that they really have: "0.9 < 1.25 > 1.1".
Comparison compare_sides(const Check& check, const std::vector<double>& sides);

// Takes the sides' values for each seed. A relation is decided by the interval of the difference
// between its sides, seed by seed. The check is missed if one is decided against it, met if all are
// decided for it, and otherwise undecided.
Comparison compare_means(const Check& check, std::span<const std::vector<double>> sides_by_seed,
                         double confidence);

}  // namespace cbbr
