// SPDX-License-Identifier: GPL-2.0
// Percentiles of a stream of values, in memory that does not grow with their number.
#pragma once

#include <cstdint>
#include <map>
#include <vector>

namespace cbbr {

// Exact to 0.4%, for values of zero or more.
class Histogram {
 public:
  void add(double value, double weight = 1);
  bool empty() const { return weights_.empty(); }

  // The least value that `percent` of the weight does not exceed. The histogram must not be empty.
  double percentile(double percent) const;

  // Percentiles 0 to 100, or none if the histogram is empty.
  std::vector<double> percentiles() const;

 private:
  std::map<uint32_t, double> weights_;
  double total_ = 0;
  double min_ = 0;
  double max_ = 0;
};

// The same percentile of a list, exactly. The list must not be empty.
double percentile_of(std::vector<double> values, double percent);

}  // namespace cbbr
