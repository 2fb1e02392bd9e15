// SPDX-License-Identifier: GPL-2.0
// Collects values by time, before it is known which connections deserve a full Series.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <utility>
#include <vector>

#include "analysis/measurement.h"

namespace cbbr {

// Keeps a time such as 0.3, which no double equals, on the side of a bin's edge that it means.
inline constexpr double kBinSlack = 1e-9;

inline size_t bin_at(double time_s) {
  return time_s > 0 ? static_cast<size_t>(time_s / kBinSeconds + kBinSlack) : 0;
}

inline size_t bins_until(double time_s) {
  return time_s > 0 ? static_cast<size_t>(std::ceil(time_s / kBinSeconds - kBinSlack)) : 0;
}

inline double bin_start(size_t bin) { return static_cast<double>(bin) * kBinSeconds; }

inline double value_at(const Series& series, size_t bin) {
  return bin < series.size() ? series[bin] : 0;
}

// The part of a capture that is measured. Distributions leave out the warm-up; series keep it.
struct MeasuredSpan {
  double warmup_s = 0;
  double end_s = HUGE_VAL;

  bool contains(double time_s) const { return time_s >= 0 && time_s < end_s; }
  bool is_warm(double time_s) const { return time_s >= warmup_s && time_s < end_s; }
};

// Stores only the bins that were touched. The latest is the quickest to find.
template <typename Bin>
class SparseBins {
 public:
  Bin& operator[](size_t bin) {
    if (!bins_.empty() && bins_.back().first == bin) return bins_.back().second;
    auto found = std::ranges::lower_bound(bins_, bin, {}, &std::pair<size_t, Bin>::first);
    if (found == bins_.end() || found->first != bin) found = bins_.emplace(found, bin, Bin{});
    return found->second;
  }

  template <typename Projection>
  Series series(Projection projection) const {
    Series values(bins_.empty() ? 0 : bins_.back().first + 1);
    for (const auto& [bin, content] : bins_) values[bin] = std::invoke(projection, content);
    return values;
  }

 private:
  std::vector<std::pair<size_t, Bin>> bins_;
};

}  // namespace cbbr
