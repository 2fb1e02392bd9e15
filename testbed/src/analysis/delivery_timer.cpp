// SPDX-License-Identifier: GPL-2.0
#include "analysis/delivery_timer.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace cbbr {
namespace {

// More packets than the largest socket buffer holds; only a broken capture gets here.
constexpr size_t kMostWaiting = 1U << 21U;

constexpr int kBisections = 40;

// The part of a bin's bytes whose delay is at most `delay_s`.
double share_within(const DeliveryDelays& delays, size_t bin, double delay_s) {
  double below_s = 0;
  for (size_t i = 0; i < kDelayPercents.size(); ++i) {
    const double known_s = value_at(delays.by_bin_s[i], bin);
    if (delay_s < known_s) {
      if (i == 0) return 0;
      const double between = (delay_s - below_s) / (known_s - below_s);
      return std::lerp(kDelayPercents[i - 1], kDelayPercents[i], between) / 100;
    }
    below_s = known_s;
  }
  return 1;
}

}  // namespace

void DeliveryTimer::on_departure(double now_s, ByteRange data) {
  latest_s_ = std::max(latest_s_, now_s);
  if (!span_.contains(now_s)) return;
  sent_.add({std::max(data.begin, delivered_), data.end}, [&](ByteRange fresh) {
    waiting_.add(fresh, now_s);
    open_bins_[bin_at(now_s)].waiting_bytes += fresh.size();
  });
  sent_.fill_lowest_gaps(kMostWaiting);
  waiting_.keep_highest(kMostWaiting,
                        [&](ByteRange part, double sent_s) { record(part, sent_s, now_s); });
}

void DeliveryTimer::on_delivery(double now_s, int64_t offset) {
  latest_s_ = std::max(latest_s_, now_s);
  waiting_.remove({delivered_, offset},
                  [&](ByteRange part, double sent_s) { record(part, sent_s, now_s); });
  delivered_ = offset;
  close_bins_before(bin_at(now_s));
}

void DeliveryTimer::record(ByteRange data, double sent_s, double until_s) {
  const double delay_s = std::max(until_s - sent_s, 0.0);
  OpenBin& bin = open_bins_[bin_at(sent_s)];
  bin.waiting_bytes -= data.size();
  bin.bytes += data.size();
  bin.delays.add(delay_s, static_cast<double>(data.size()));
  if (span_.is_warm(sent_s)) warm_delays_.add(delay_s, static_cast<double>(data.size()));
}

void DeliveryTimer::close_bins_before(size_t bin) {
  for (auto it = open_bins_.begin();
       it != open_bins_.end() && it->first < bin && it->second.waiting_bytes == 0;
       it = open_bins_.erase(it)) {
    ClosedBin& closed = closed_bins_[it->first];
    closed.bytes = static_cast<double>(it->second.bytes);
    for (size_t i = 0; i < kDelayPercents.size(); ++i) {
      closed.delays_s[i] = it->second.delays.percentile(kDelayPercents[i]);
    }
  }
}

DeliveryDelays DeliveryTimer::finish() {
  const double end_s = std::isfinite(span_.end_s) ? span_.end_s : latest_s_;
  waiting_.keep_highest(0, [&](ByteRange part, double sent_s) { record(part, sent_s, end_s); });
  close_bins_before(std::numeric_limits<size_t>::max());

  DeliveryDelays delays;
  delays.sent_bytes = closed_bins_.series(&ClosedBin::bytes);
  for (size_t i = 0; i < kDelayPercents.size() && !delays.sent_bytes.empty(); ++i) {
    delays.by_bin_s.push_back(
        closed_bins_.series([i](const ClosedBin& bin) { return bin.delays_s[i]; }));
  }
  delays.percentiles_s = warm_delays_.percentiles();
  return delays;
}

std::optional<double> estimate_delay(const DeliveryDelays& delays, size_t first_bin, size_t end_bin,
                                     double percent) {
  if (delays.by_bin_s.size() != kDelayPercents.size()) return std::nullopt;
  end_bin = std::min(end_bin, delays.sent_bytes.size());
  double bytes = 0;
  double high_s = 0;
  for (size_t bin = first_bin; bin < end_bin; ++bin) {
    bytes += delays.sent_bytes[bin];
    high_s = std::max(high_s, value_at(delays.by_bin_s.back(), bin));
  }
  if (bytes <= 0) return std::nullopt;

  double low_s = 0;
  for (int step = 0; step < kBisections; ++step) {
    const double middle_s = std::midpoint(low_s, high_s);
    double within = 0;
    for (size_t bin = first_bin; bin < end_bin; ++bin) {
      within += delays.sent_bytes[bin] * share_within(delays, bin, middle_s);
    }
    (within >= bytes * percent / 100 ? high_s : low_s) = middle_s;
  }
  return high_s;
}

}  // namespace cbbr
