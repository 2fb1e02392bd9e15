// SPDX-License-Identifier: GPL-2.0
// Times each byte of a connection from its first transmission to its delivery in order.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>

#include "analysis/bins.h"
#include "analysis/histogram.h"
#include "analysis/measurement.h"
#include "analysis/range_set.h"
#include "analysis/timed_ranges.h"

namespace cbbr {

class DeliveryTimer {
 public:
  explicit DeliveryTimer(MeasuredSpan span) : span_(span) {}

  // Any copy of the data has left the sender, on any subflow.
  void on_departure(double now_s, ByteRange data);

  // All data before `offset` is delivered.
  void on_delivery(double now_s, int64_t offset);

  // Bytes that are still on their way count with the delay that they have so far.
  DeliveryDelays finish();

 private:
  // The bytes that were first sent in one bin, until all of them are delivered.
  struct OpenBin {
    int64_t waiting_bytes = 0;
    int64_t bytes = 0;
    Histogram delays;
  };

  struct ClosedBin {
    double bytes = 0;
    std::array<double, kDelayPercents.size()> delays_s = {};
  };

  void record(ByteRange data, double sent_s, double until_s);
  void close_bins_before(size_t bin);

  MeasuredSpan span_;
  RangeSet sent_;
  TimedRanges waiting_;
  int64_t delivered_ = 0;
  double latest_s_ = 0;
  std::map<size_t, OpenBin> open_bins_;
  SparseBins<ClosedBin> closed_bins_;
  Histogram warm_delays_;
};

// A percentile of the bytes first sent in these bins, taking each bin's delays to be spread evenly
// between its known percentiles. Empty if none were sent.
std::optional<double> estimate_delay(const DeliveryDelays& delays, size_t first_bin, size_t end_bin,
                                     double percent);

}  // namespace cbbr
