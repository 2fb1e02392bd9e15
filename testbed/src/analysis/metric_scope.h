// SPDX-License-Identifier: GPL-2.0
// The part of a measurement that a query is about, and the metrics' formulas over it.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "analysis/measurement.h"

namespace cbbr {

using MetricValue = std::optional<double>;

class MetricScope {
 public:
  // The window is snapped to bins. `flow` is the connection under test.
  MetricScope(const Measurement& measurement, const Flow& flow, std::optional<size_t> path,
              double from_s, double to_s);

  bool empty() const { return end_ <= first_; }

  MetricValue delivered_bytes() const;
  MetricValue goodput() const;
  MetricValue total_goodput() const;
  MetricValue bytes(Series PathTraffic::* series) const;
  MetricValue rate(Series PathTraffic::* series) const;
  MetricValue path_share() const;
  MetricValue duplicate_share() const;
  MetricValue total_duplicate_share() const;
  MetricValue delivery_delay(size_t percent) const;
  MetricValue ofo_mean() const;
  MetricValue ofo_p99() const;
  MetricValue stall() const;
  MetricValue rtt_mean() const;
  MetricValue rtt_percentile(size_t percent) const;
  MetricValue utilisation() const;
  MetricValue jain(bool with_background) const;
  MetricValue background_goodput() const;
  MetricValue background_total(std::vector<Flow> Measurement::* flows) const;
  MetricValue best_path_bbr_goodput() const;
  MetricValue completion_time() const { return measurement_->completion_s; }
  MetricValue message_delay(double percent) const;
  MetricValue objects() const;
  MetricValue object_time_mean() const;
  MetricValue object_time(double percent) const;
  MetricValue comeback_time() const;
  MetricValue subflows() const;
  MetricValue grouping_accuracy() const;

  enum class Extreme : bool { kMin, kMax };
  enum class Probing : bool { kIncluded, kAside };
  MetricValue extreme_goodput(Extreme extreme, double seconds, Probing probing) const;
  MetricValue worst_best_path_ratio(double seconds) const;

 private:
  double sum(const Series& series) const;
  bool is_whole_run() const;
  std::vector<const PathTraffic*> traffic() const;
  std::vector<double> rtt_bins() const;
  std::vector<ObjectTime> objects_begun() const;
  MetricValue goodput_while_active(const Flow& flow) const;
  MetricValue mean_background(std::optional<size_t> path, bool bbr_only) const;
  std::vector<double> sliding_sums(const Series& series, double seconds, Probing probing) const;

  const Measurement* measurement_;
  const Flow* flow_;
  std::optional<size_t> path_;
  size_t first_;
  size_t end_;
  double from_s_;
  double to_s_;
};

}  // namespace cbbr
