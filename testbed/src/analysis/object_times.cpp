// SPDX-License-Identifier: GPL-2.0
#include "analysis/object_times.h"

#include <numeric>
#include <vector>

#include "analysis/histogram.h"

namespace cbbr {
namespace {

template <typename Statistic>
std::optional<double> over_times(std::span<const ObjectTime> objects, Statistic statistic) {
  if (objects.empty()) return std::nullopt;
  std::vector<double> times;
  for (const ObjectTime& object : objects) {
    if (object.finished) times.push_back(object.time_s);
  }
  const bool none_finished = times.empty();
  const double of_finished = none_finished ? 0 : statistic(times);
  for (const ObjectTime& object : objects) {
    if (!object.finished && (none_finished || object.time_s > of_finished)) {
      times.push_back(object.time_s);
    }
  }
  return statistic(times);
}

}  // namespace

std::optional<double> mean_object_time(std::span<const ObjectTime> objects) {
  return over_times(objects, [](const std::vector<double>& times) {
    return std::accumulate(times.begin(), times.end(), 0.0) / static_cast<double>(times.size());
  });
}

std::optional<double> object_time_percentile(std::span<const ObjectTime> objects, double percent) {
  return over_times(
      objects, [&](const std::vector<double>& times) { return percentile_of(times, percent); });
}

}  // namespace cbbr
