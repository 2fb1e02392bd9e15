// SPDX-License-Identifier: GPL-2.0
#include "results/mean_interval.h"

#include <algorithm>
#include <boost/math/distributions/students_t.hpp>
#include <cmath>
#include <numeric>

namespace cbbr {

MeanInterval mean_interval(std::span<const double> values, double confidence) {
  if (values.size() == 1) return {.mean = values.front()};
  // Rounding in the sum must not give equal values a margin.
  if (std::ranges::min(values) == std::ranges::max(values)) return {values.front(), 0};

  const auto count = static_cast<double>(values.size());
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  const double t = quantile(boost::math::students_t(count - 1), (1 + confidence) / 2);
  return {mean, t * std::sqrt(squares / (count - 1) / count)};
}

}  // namespace cbbr
