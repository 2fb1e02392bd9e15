// SPDX-License-Identifier: GPL-2.0
// How well a few runs pin down a mean.
#pragma once

#include <limits>
#include <span>

namespace cbbr {

inline constexpr double kConfidence = 0.95;

struct MeanInterval {
  double mean = 0;
  double margin = std::numeric_limits<double>::infinity();  // To either side; so for one value.
};

// Student's two-sided interval. `values` must not be empty.
MeanInterval mean_interval(std::span<const double> values, double confidence = kConfidence);

}  // namespace cbbr
