// SPDX-License-Identifier: GPL-2.0
#include "analysis/metric_scope.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "analysis/bins.h"
#include "analysis/delivery_timer.h"
#include "analysis/histogram.h"
#include "analysis/object_times.h"
#include "analysis/rtt_probing.h"

namespace cbbr {
namespace {

MetricValue ratio(MetricValue part, MetricValue whole) {
  return part && whole && *whole > 0 ? MetricValue(*part / *whole) : std::nullopt;
}

double total_of(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

MetricValue mean_of(const std::vector<double>& values) {
  return ratio(total_of(values), static_cast<double>(values.size()));
}

size_t nearest_edge(double time_s) { return bin_at(time_s + kBinSeconds / 2); }

bool uses_path(const Flow& flow, std::optional<size_t> path) {
  return !path || std::ranges::count(flow.paths, *path, &PathTraffic::path) > 0;
}

// The group that the modules last reported for the subflow, if it existed at that time.
std::optional<double> group_at(const SubflowTrace& trace, double time_s) {
  const auto after = std::ranges::upper_bound(trace.time_s, time_s);
  if (after == trace.time_s.begin() || after == trace.time_s.end()) return std::nullopt;
  return value_at(trace.group, static_cast<size_t>(after - trace.time_s.begin()) - 1);
}

}  // namespace

MetricScope::MetricScope(const Measurement& measurement, const Flow& flow,
                         std::optional<size_t> path, double from_s, double to_s)
    : measurement_(&measurement),
      flow_(&flow),
      path_(path),
      first_(nearest_edge(std::min(from_s, measurement.duration_s + kBinSeconds))),
      end_(to_s >= measurement.duration_s ? bins_until(measurement.duration_s)
                                          : nearest_edge(to_s)),
      from_s_(bin_start(first_)),
      to_s_(std::min(bin_start(end_), measurement.duration_s)) {}

double MetricScope::sum(const Series& series) const {
  double total = 0;
  for (size_t bin = first_; bin < std::min(end_, series.size()); ++bin) total += series[bin];
  return total;
}

bool MetricScope::is_whole_run() const {
  return first_ == nearest_edge(measurement_->warmup_s) &&
         end_ == bins_until(measurement_->duration_s);
}

std::vector<const PathTraffic*> MetricScope::traffic() const {
  std::vector<const PathTraffic*> selected;
  for (const PathTraffic& traffic : flow_->paths) {
    if (!path_ || traffic.path == *path_) selected.push_back(&traffic);
  }
  return selected;
}

MetricValue MetricScope::delivered_bytes() const { return sum(flow_->delivered_bytes); }

MetricValue MetricScope::goodput() const {
  return ratio(8 * sum(flow_->delivered_bytes), to_s_ - from_s_);
}

MetricValue MetricScope::total_goodput() const {
  double bytes = 0;
  for (const Flow& flow : measurement_->flows) {
    if (!flow.background) bytes += sum(flow.delivered_bytes);
  }
  return ratio(8 * bytes, to_s_ - from_s_);
}

MetricValue MetricScope::bytes(Series PathTraffic::* series) const {
  if (flow_->paths.empty()) return std::nullopt;
  double total = 0;
  for (const PathTraffic* path : traffic()) total += sum(path->*series);
  return total;
}

MetricValue MetricScope::rate(Series PathTraffic::* series) const {
  return ratio(bytes(series), (to_s_ - from_s_) / 8);
}

MetricValue MetricScope::path_share() const {
  std::vector<double> by_path(measurement_->paths.size());
  if (by_path.empty()) return std::nullopt;
  for (const PathTraffic& path : flow_->paths) by_path.at(path.path) = sum(path.wire_bytes);
  return ratio(path_ ? by_path[*path_] : std::ranges::min(by_path), total_of(by_path));
}

MetricValue MetricScope::duplicate_share() const {
  return ratio(bytes(&PathTraffic::duplicate_bytes), bytes(&PathTraffic::wire_bytes));
}

MetricValue MetricScope::total_duplicate_share() const {
  double duplicates = 0;
  double wire = 0;
  for (const Flow& flow : measurement_->flows) {
    for (const PathTraffic& traffic : flow.paths) {
      if (flow.background || (path_ && traffic.path != *path_)) continue;
      duplicates += sum(traffic.duplicate_bytes);
      wire += sum(traffic.wire_bytes);
    }
  }
  return ratio(duplicates, wire);
}

MetricValue MetricScope::delivery_delay(size_t percent) const {
  const DeliveryDelays& delays = flow_->delivery_delays;
  if (is_whole_run() && percent < delays.percentiles_s.size()) return delays.percentiles_s[percent];
  return estimate_delay(delays, first_, end_, static_cast<double>(percent));
}

MetricValue MetricScope::ofo_mean() const {
  if (flow_->ofo_packets.empty()) return std::nullopt;
  return ratio(sum(flow_->ofo_packets) * kBinSeconds, to_s_ - from_s_);
}

MetricValue MetricScope::ofo_p99() const {
  if (is_whole_run() || flow_->ofo_packets.empty()) return flow_->ofo_p99_packets;
  std::vector<double> means;
  for (size_t bin = first_; bin < end_; ++bin) means.push_back(value_at(flow_->ofo_packets, bin));
  return percentile_of(means, 99);
}

// A gap counts in full if any of it lies in the window.
MetricValue MetricScope::stall() const {
  const Series& gaps = flow_->stall_s;
  if (gaps.empty()) return std::nullopt;
  double longest = 0;
  for (size_t bin = first_; bin < gaps.size(); ++bin) {
    if (bin < end_) {
      longest = std::max(longest, gaps[bin]);
    } else if (gaps[bin] > 0) {
      if (bin_start(bin) - gaps[bin] < to_s_) longest = std::max(longest, gaps[bin]);
      break;
    }
  }
  return longest;
}

std::vector<double> MetricScope::rtt_bins() const {
  std::vector<double> means;
  for (const PathTraffic* path : traffic()) {
    for (size_t bin = first_; bin < end_; ++bin) {
      if (value_at(path->rtt_s, bin) > 0) means.push_back(path->rtt_s[bin]);
    }
  }
  return means;
}

MetricValue MetricScope::rtt_mean() const { return mean_of(rtt_bins()); }

MetricValue MetricScope::rtt_percentile(size_t percent) const {
  const std::vector<double> means = rtt_bins();
  if (means.empty()) return std::nullopt;
  const std::vector<double>& exact =
      path_ ? traffic().front()->rtt_percentiles_s : flow_->rtt_percentiles_s;
  if (is_whole_run() && percent < exact.size()) return exact[percent];
  return percentile_of(means, static_cast<double>(percent));
}

MetricValue MetricScope::utilisation() const {
  if (path_) {
    const PathLoad& path = measurement_->paths[*path_];
    return ratio(sum(path.frame_bytes), sum(path.capacity_bytes));
  }
  double frames = 0;
  for (const PathLoad& path : measurement_->paths) frames += sum(path.frame_bytes);
  return ratio(frames, sum(measurement_->capacity_bytes));
}

// Background flows start and stop on purpose; a connection under test that stops has stalled.
MetricValue MetricScope::goodput_while_active(const Flow& flow) const {
  const double until_s = flow.background ? std::min(to_s_, flow.end_s) : to_s_;
  const double seconds = until_s - std::max(from_s_, flow.start_s);
  if (seconds < kBinSeconds / 2) return std::nullopt;
  return 8 * sum(flow.delivered_bytes) / seconds;
}

MetricValue MetricScope::jain(bool with_background) const {
  std::vector<double> rates;
  for (const Flow& flow : measurement_->flows) {
    if (flow.background && !with_background) continue;
    if (const MetricValue rate = goodput_while_active(flow)) rates.push_back(*rate);
  }
  if (rates.size() < 2) return std::nullopt;
  const double squares = std::inner_product(rates.begin(), rates.end(), rates.begin(), 0.0);
  return ratio(std::pow(total_of(rates), 2), static_cast<double>(rates.size()) * squares);
}

MetricValue MetricScope::mean_background(std::optional<size_t> path, bool bbr_only) const {
  std::vector<double> rates;
  for (const Flow& flow : measurement_->flows) {
    if (!flow.background || !uses_path(flow, path) || (bbr_only && flow.cc != "bbr")) continue;
    if (const MetricValue rate = goodput_while_active(flow)) rates.push_back(*rate);
  }
  return mean_of(rates);
}

MetricValue MetricScope::background_goodput() const { return mean_background(path_, false); }

MetricValue MetricScope::background_total(std::vector<Flow> Measurement::* flows) const {
  MetricValue bytes;
  for (const Flow& flow : measurement_->*flows) {
    if (flow.background && uses_path(flow, path_)) {
      bytes = bytes.value_or(0) + sum(flow.delivered_bytes);
    }
  }
  return ratio(bytes, (to_s_ - from_s_) / 8);
}

MetricValue MetricScope::best_path_bbr_goodput() const {
  MetricValue best;
  for (size_t path = 0; path < measurement_->paths.size(); ++path) {
    best = std::max(best, mean_background(path, true));
  }
  return best;
}

MetricValue MetricScope::message_delay(double percent) const {
  std::vector<double> delays;
  for (const MessageDelay& message : measurement_->messages) {
    if (message.sent_s >= from_s_ && message.sent_s < to_s_) delays.push_back(message.delay_s);
  }
  if (delays.empty()) return std::nullopt;
  return percentile_of(delays, percent);
}

std::vector<ObjectTime> MetricScope::objects_begun() const {
  std::vector<ObjectTime> begun;
  for (const ObjectTime& object : measurement_->objects) {
    if (object.start_s >= from_s_ && object.start_s < to_s_) begun.push_back(object);
  }
  return begun;
}

MetricValue MetricScope::objects() const {
  if (measurement_->objects.empty()) return std::nullopt;
  return static_cast<double>(std::ranges::count(objects_begun(), true, &ObjectTime::finished));
}

MetricValue MetricScope::object_time_mean() const { return mean_object_time(objects_begun()); }

MetricValue MetricScope::object_time(double percent) const {
  return object_time_percentile(objects_begun(), percent);
}

MetricValue MetricScope::comeback_time() const {
  MetricValue slowest;
  for (const PathTraffic* path : traffic()) {
    const auto first =
        std::ranges::lower_bound(path->comebacks, from_s_, {}, &Comeback::first_ack_s);
    if (first == path->comebacks.end() || first->first_ack_s >= to_s_) continue;
    // Without new data there is no figure, and the other paths' must not stand in for it.
    if (!first->first_new_data_s) return std::nullopt;
    slowest = std::max(slowest, MetricValue(*first->first_new_data_s - first->first_ack_s));
  }
  return slowest;
}

MetricValue MetricScope::subflows() const {
  if (flow_->paths.empty()) return std::nullopt;
  size_t count = 0;
  for (const PathTraffic* path : traffic()) count += path->subflows.size();
  return static_cast<double>(count);
}

MetricValue MetricScope::grouping_accuracy() const {
  std::vector<double> verdicts;
  for (size_t bin = first_; bin < end_; ++bin) {
    std::vector<std::pair<double, double>> claimed_and_true;
    for (const SubflowTrace& trace : measurement_->traces) {
      if (trace.connection != flow_->name || !trace.path) continue;
      const Series& truth = measurement_->paths.at(*trace.path).bottleneck;
      const std::optional<double> group = group_at(trace, bin_start(bin));
      if (group && bin < truth.size()) claimed_and_true.emplace_back(*group, truth[bin]);
    }
    if (claimed_and_true.size() < 2) continue;
    bool right = true;
    for (const auto& a : claimed_and_true) {
      for (const auto& b : claimed_and_true)
        right &= (a.first == b.first) == (a.second == b.second);
    }
    verdicts.push_back(right ? 1 : 0);
  }
  return mean_of(verdicts);
}

// Bins that are set aside are cut out, and a window then reaches across the cut.
std::vector<double> MetricScope::sliding_sums(const Series& series, double seconds,
                                              Probing probing) const {
  const size_t whole_bins = bin_at(measurement_->duration_s);
  const std::vector<bool> aside = probing == Probing::kAside ? find_rtt_probing(*flow_, whole_bins)
                                                             : std::vector<bool>(whole_bins);
  std::vector<double> running = {0};
  for (size_t bin = first_; bin < std::min(end_, whole_bins); ++bin) {
    if (!aside[bin]) running.push_back(running.back() + value_at(series, bin));
  }
  const size_t width = nearest_edge(seconds);
  std::vector<double> sums;
  for (size_t end = width; end < running.size(); ++end) {
    sums.push_back(running[end] - running[end - width]);
  }
  return sums;
}

MetricValue MetricScope::extreme_goodput(Extreme extreme, double seconds, Probing probing) const {
  const std::vector<double> sums = sliding_sums(flow_->delivered_bytes, seconds, probing);
  if (sums.empty()) return std::nullopt;
  return 8 * (extreme == Extreme::kMin ? std::ranges::min(sums) : std::ranges::max(sums)) / seconds;
}

MetricValue MetricScope::worst_best_path_ratio(double seconds) const {
  Series fastest(end_);
  for (const PathLoad& path : measurement_->paths) {
    for (size_t bin = 0; bin < end_; ++bin) {
      fastest[bin] = std::max(fastest[bin], value_at(path.capacity_bytes, bin));
    }
  }
  const std::vector<double> got = sliding_sums(flow_->delivered_bytes, seconds, Probing::kAside);
  const std::vector<double> possible = sliding_sums(fastest, seconds, Probing::kAside);
  MetricValue worst;
  for (size_t i = 0; i < got.size(); ++i) {
    if (possible[i] > 0) worst = std::min(worst.value_or(HUGE_VAL), got[i] / possible[i]);
  }
  return worst;
}

}  // namespace cbbr
