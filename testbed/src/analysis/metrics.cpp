// SPDX-License-Identifier: GPL-2.0
// The table of metrics: each one's name, unit and formula.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "analysis/measurement.h"
#include "analysis/metric_scope.h"

namespace cbbr {
namespace {

using Scope = const MetricScope&;
using Extreme = MetricScope::Extreme;
using Probing = MetricScope::Probing;

constexpr bool kPerPath = true;
constexpr bool kWhole = false;

struct Definition {
  MetricInfo info;
  MetricValue (*formula)(Scope);
};

// This is the order of the columns in results.csv, so a new metric goes last.
const std::vector<Definition>& definitions() {
  using enum MetricUnit;
  static const std::vector<Definition> table = {
      {{"goodput", kBitsPerSecond, kWhole, "bytes handed in order to the application"},
       [](Scope s) { return s.goodput(); }},
      {{"total_goodput", kBitsPerSecond, kWhole, "the goodput of all connections under test"},
       [](Scope s) { return s.total_goodput(); }},
      {{"wire_rate", kBitsPerSecond, kPerPath, "all payload that arrives, duplicates included"},
       [](Scope s) { return s.rate(&PathTraffic::wire_bytes); }},
      {{"new_data_rate", kBitsPerSecond, kPerPath, "payload that is the first copy to arrive"},
       [](Scope s) { return s.rate(&PathTraffic::new_bytes); }},
      {{"path_share", kRatio, kPerPath,
        "a path's part of the wire rate; the smallest if none is named"},
       [](Scope s) { return s.path_share(); }},
      {{"duplicate_share", kRatio, kPerPath, "the part of the wire rate that is a second copy"},
       [](Scope s) { return s.duplicate_share(); }},
      {{"wire_bytes", kBytes, kPerPath, "all payload that arrives"},
       [](Scope s) { return s.bytes(&PathTraffic::wire_bytes); }},
      {{"delivered_bytes", kBytes, kWhole, "bytes handed in order to the application"},
       [](Scope s) { return s.delivered_bytes(); }},
      {{"duplicate_bytes", kBytes, kPerPath, "payload that is a second copy"},
       [](Scope s) { return s.bytes(&PathTraffic::duplicate_bytes); }},
      {{"repeated_bytes", kBytes, kPerPath, "data that one subflow carries twice"},
       [](Scope s) { return s.bytes(&PathTraffic::repeated_bytes); }},
      {{"ofo_mean", kPackets, kWhole, "the out-of-order queue's mean over time"},
       [](Scope s) { return s.ofo_mean(); }},
      {{"ofo_p99", kPackets, kWhole, "the out-of-order queue's 99th percentile over time"},
       [](Scope s) { return s.ofo_p99(); }},
      {{"stall", kSeconds, kWhole, "the longest gap between two deliveries"},
       [](Scope s) { return s.stall(); }},
      {{"rtt_mean", kSeconds, kPerPath, "the mean round-trip time"},
       [](Scope s) { return s.rtt_mean(); }},
      {{"rtt_min", kSeconds, kPerPath, "the least round-trip time"},
       [](Scope s) { return s.rtt_percentile(0); }},
      {{"rtt_p50", kSeconds, kPerPath, "the median round-trip time"},
       [](Scope s) { return s.rtt_percentile(50); }},
      {{"rtt_p95", kSeconds, kPerPath, "the 95th percentile of the round-trip time"},
       [](Scope s) { return s.rtt_percentile(95); }},
      {{"rtt_p99", kSeconds, kPerPath, "the 99th percentile of the round-trip time"},
       [](Scope s) { return s.rtt_percentile(99); }},
      {{"utilisation", kRatio, kPerPath, "all flows' frames as a part of the links' capacity"},
       [](Scope s) { return s.utilisation(); }},
      {{"jain", kRatio, kWhole, "Jain's index among the connections under test"},
       [](Scope s) { return s.jain(false); }},
      {{"jain_all", kRatio, kWhole, "Jain's index among all flows"},
       [](Scope s) { return s.jain(true); }},
      {{"background_goodput", kBitsPerSecond, kPerPath, "the mean goodput of a background flow"},
       [](Scope s) { return s.background_goodput(); }},
      {{"background_total", kBitsPerSecond, kPerPath,
        "the goodput of the background flows together"},
       [](Scope s) { return s.background_total(&Measurement::flows); }},
      {{"T", kBitsPerSecond, kWhole, "the mean goodput of a background BBR flow on the best path"},
       [](Scope s) { return s.best_path_bbr_goodput(); }},
      {{"min_goodput_1s", kBitsPerSecond, kWhole, "the lowest goodput over 1 s"},
       [](Scope s) { return s.extreme_goodput(Extreme::kMin, 1, Probing::kIncluded); }},
      {{"max_goodput_1s", kBitsPerSecond, kWhole, "the highest goodput over 1 s"},
       [](Scope s) { return s.extreme_goodput(Extreme::kMax, 1, Probing::kIncluded); }},
      {{"min_goodput_2s", kBitsPerSecond, kWhole, "the lowest goodput over 2 s"},
       [](Scope s) { return s.extreme_goodput(Extreme::kMin, 2, Probing::kIncluded); }},
      {{"max_goodput_2s", kBitsPerSecond, kWhole, "the highest goodput over 2 s"},
       [](Scope s) { return s.extreme_goodput(Extreme::kMax, 2, Probing::kIncluded); }},
      {{"steady_min_goodput_1s", kBitsPerSecond, kWhole,
        "the lowest goodput over 1 s, RTT probing aside"},
       [](Scope s) { return s.extreme_goodput(Extreme::kMin, 1, Probing::kAside); }},
      {{"steady_max_goodput_1s", kBitsPerSecond, kWhole,
        "the highest goodput over 1 s, RTT probing aside"},
       [](Scope s) { return s.extreme_goodput(Extreme::kMax, 1, Probing::kAside); }},
      {{"steady_min_goodput_2s", kBitsPerSecond, kWhole,
        "the lowest goodput over 2 s, RTT probing aside"},
       [](Scope s) { return s.extreme_goodput(Extreme::kMin, 2, Probing::kAside); }},
      {{"steady_max_goodput_2s", kBitsPerSecond, kWhole,
        "the highest goodput over 2 s, RTT probing aside"},
       [](Scope s) { return s.extreme_goodput(Extreme::kMax, 2, Probing::kAside); }},
      {{"steady_best_path_ratio_2s", kRatio, kWhole,
        "the lowest ratio of 2 s of goodput to the fastest path's rate, RTT probing aside"},
       [](Scope s) { return s.worst_best_path_ratio(2); }},
      {{"completion_time", kSeconds, kWhole, "the time that a transfer took"},
       [](Scope s) { return s.completion_time(); }},
      {{"message_delay_p50", kSeconds, kWhole, "the median delivery delay of a message"},
       [](Scope s) { return s.message_delay(50); }},
      {{"message_delay_p99", kSeconds, kWhole, "the 99th percentile of a message's delivery delay"},
       [](Scope s) { return s.message_delay(99); }},
      {{"comeback_time", kSeconds, kPerPath,
        "from a returning path's first ACK to its first new data"},
       [](Scope s) { return s.comeback_time(); }},
      {{"subflows", kCount, kPerPath, "the subflows that were established"},
       [](Scope s) { return s.subflows(); }},
      {{"grouping_accuracy", kRatio, kWhole,
        "the part of the time that the traced groups match the bottlenecks"},
       [](Scope s) { return s.grouping_accuracy(); }},
      {{"delivery_delay_p50", kSeconds, kWhole,
        "the median time from a byte's first transmission to its delivery"},
       [](Scope s) { return s.delivery_delay(50); }},
      {{"delivery_delay_p99", kSeconds, kWhole,
        "the 99th percentile of the time from a byte's first transmission to its delivery"},
       [](Scope s) { return s.delivery_delay(99); }},
      {{"total_duplicate_share", kRatio, kPerPath,
        "the duplicate share of all connections under test"},
       [](Scope s) { return s.total_duplicate_share(); }},
      {{"objects", kCount, kWhole, "the objects that were finished"},
       [](Scope s) { return s.objects(); }},
      {{"object_time_mean", kSeconds, kWhole, "the mean time that an object took"},
       [](Scope s) { return s.object_time_mean(); }},
      {{"object_time_p50", kSeconds, kWhole, "the median time that an object took"},
       [](Scope s) { return s.object_time(50); }},
      {{"object_time_p90", kSeconds, kWhole, "the 90th percentile of an object's time"},
       [](Scope s) { return s.object_time(90); }},
      {{"object_time_p99", kSeconds, kWhole, "the 99th percentile of an object's time"},
       [](Scope s) { return s.object_time(99); }},
      {{"object_time_max", kSeconds, kWhole, "the longest time that an object took"},
       [](Scope s) { return s.object_time(100); }},
      {{"back_background_total", kBitsPerSecond, kPerPath,
        "the goodput of the background flows on the way back together"},
       [](Scope s) { return s.background_total(&Measurement::back_flows); }},
  };
  return table;
}

const Definition* find_definition(std::string_view name) {
  for (const Definition& definition : definitions()) {
    if (definition.info.name == name) return &definition;
  }
  return nullptr;
}

std::string with_prefix(double value, std::string_view unit) {
  if (std::abs(value) >= 1e9) return fmt::format("{} G{}", three_digits(value / 1e9), unit);
  if (std::abs(value) >= 1e6) return fmt::format("{} M{}", three_digits(value / 1e6), unit);
  if (std::abs(value) >= 1e3) return fmt::format("{} k{}", three_digits(value / 1e3), unit);
  return fmt::format("{:.0f} {}", value, unit);
}

}  // namespace

std::span<const MetricInfo> all_metrics() {
  static const std::vector<MetricInfo> infos = [] {
    std::vector<MetricInfo> list;
    for (const Definition& definition : definitions()) list.push_back(definition.info);
    return list;
  }();
  return infos;
}

const MetricInfo* find_metric(std::string_view name) {
  const Definition* definition = find_definition(name);
  return definition == nullptr ? nullptr : &definition->info;
}

std::optional<double> evaluate_metric(const Measurement& measurement, const MetricQuery& query) {
  const Definition* definition = find_definition(query.name);
  if (definition == nullptr) {
    throw std::invalid_argument(fmt::format("there is no metric \"{}\"", query.name));
  }
  if (query.path && !definition->info.per_path) {
    throw std::invalid_argument(fmt::format("{} is not measured per path", query.name));
  }
  if (query.connection >= measurement.flows.size() ||
      measurement.flows[query.connection].background ||
      (query.path && *query.path >= measurement.paths.size())) {
    return std::nullopt;
  }

  const bool counts_bytes = definition->info.unit == MetricUnit::kBytes;
  const bool timeless = query.name == "completion_time" || query.name == "subflows";
  const MetricScope scope(measurement, measurement.flows[query.connection], query.path,
                          query.from_s.value_or(counts_bytes ? 0 : measurement.warmup_s),
                          query.to_s.value_or(measurement.duration_s));
  return scope.empty() && !timeless ? std::nullopt : definition->formula(scope);
}

std::string three_digits(double value) {
  const double size = std::abs(value);
  if (size == 0 || size >= 99.95) return fmt::format("{:.0f}", value);
  return size >= 9.995 ? fmt::format("{:.1f}", value) : fmt::format("{:.2f}", value);
}

std::string format_metric(double value, MetricUnit unit) {
  switch (unit) {
    case MetricUnit::kBitsPerSecond:
      return with_prefix(value, "bit/s");
    case MetricUnit::kBytes:
      return with_prefix(value, "B");
    case MetricUnit::kSeconds:
      return std::abs(value) >= 1 ? three_digits(value) + " s" : three_digits(value * 1e3) + " ms";
    case MetricUnit::kPackets:
      return three_digits(value) + " packets";
    case MetricUnit::kRatio:
      return fmt::format("{:.1f}%", value * 100);
    case MetricUnit::kCount:
      break;
  }
  return fmt::format("{:g}", value);
}

}  // namespace cbbr
