// SPDX-License-Identifier: GPL-2.0
#include "analysis/iperf3.h"

#include <algorithm>
#include <optional>

#include "analysis/analyze.h"
#include "analysis/bins.h"
#include "analysis/capture_reader.h"
#include "analysis/iperf3_log.h"
#include "support/error.h"
#include "support/files.h"

namespace cbbr {
namespace {

// A month of tests, which take 200 MB as series.
constexpr double kLongestLogSeconds = 30 * 24 * 3600;

enum class Side : bool { kReceiver, kSender };

Side side_of(const Iperf3Sum& sum, const Iperf3Report& report) {
  // Before version 3.7 the client sends unless the test is reversed; only senders retransmit.
  const bool by_role =
      report.from_client ? *report.from_client != report.reverse : sum.has_retransmits;
  return sum.sender.value_or(by_role) ? Side::kSender : Side::kReceiver;
}

std::vector<Iperf3Sum> counted_intervals(const Iperf3Report& report, Side side) {
  std::vector<Iperf3Sum> counted;
  for (const Iperf3Sum& sum : report.intervals) {
    if (!sum.omitted && side_of(sum, report) == side) counted.push_back(sum);
  }
  return counted;
}

bool has_data(const Iperf3Report& report) {
  return !std::ranges::all_of(report.intervals, &Iperf3Sum::omitted);
}

// The receiver's total for the direction in which the report's writer is on `side`. A server that
// sends never learns it.
const Iperf3Sum* find_received(const Iperf3Report& report, Side side) {
  const auto found = std::ranges::find_if(report.received, [&](const Iperf3Sum& sum) {
    return side_of(sum, report) == side && sum.bytes > 0 && sum.seconds > 0;
  });
  return found == report.received.end() ? nullptr : &*found;
}

void spread_over_bins(double bytes, double from_s, double to_s, Series& series) {
  series.resize(std::max(series.size(), bins_until(to_s)));
  for (size_t bin = bin_at(from_s); bin < bins_until(to_s); ++bin) {
    const double seconds = std::min(to_s, bin_start(bin + 1)) - std::max(from_s, bin_start(bin));
    series[bin] += bytes * seconds / (to_s - from_s);
  }
}

Flow flow_of(std::vector<Iperf3Sum> intervals, const std::string& name) {
  // The time of --omit ends with a new clock and a new count of bytes, but the next interval's
  // length may still run from the start of the one that was cut off.
  Iperf3Sum& first = intervals.front();
  if (first.end_s > 0) first.seconds = std::min(first.seconds, first.end_s);

  Flow flow;
  flow.name = "iperf3";
  for (const Iperf3Sum& interval : intervals) {
    if (!interval.seconds || !interval.bytes) {
      fail("{} is not the output of iperf3 --json: an interval lacks its seconds or bytes", name);
    }
    const double seconds = *interval.seconds;
    const double bytes = *interval.bytes;
    if (seconds < 0 || bytes < 0 || flow.end_s + seconds > kLongestCaptureSeconds) {
      fail("{} has an impossible interval, or lasts over {} hours: {} bytes in {} s", name,
           kLongestCaptureSeconds / 3600, bytes, seconds);
    }
    if (seconds > 0)
      spread_over_bins(bytes, flow.end_s, flow.end_s + seconds, flow.delivered_bytes);
    flow.end_s += seconds;
  }
  if (flow.delivered_bytes.empty()) fail("{} has a test that lasts no time", name);
  return flow;
}

std::string senders_warning(const Iperf3Sum* received) {
  const std::string total =
      received == nullptr ? ""
                          : fmt::format(" (the receiver got {} over the whole test)",
                                        format_metric(8 * *received->bytes / *received->seconds,
                                                      MetricUnit::kBitsPerSecond));
  return fmt::format(
      "these are the sender's figures, which count data still in its buffer{}; use the receiver's "
      "file, or --get-server-output with a server that runs with --json",
      total);
}

Measurement measure(const Iperf3Report& report, Side side, const std::string& name) {
  // A sender's intervals count what it wrote into its socket, so the receiver's are better.
  if (side == Side::kSender && report.server &&
      !counted_intervals(*report.server, Side::kReceiver).empty()) {
    return measure(*report.server, Side::kReceiver, name);
  }
  const std::vector<Iperf3Sum> intervals = counted_intervals(report, side);
  Measurement measurement;
  measurement.flows.push_back(flow_of(intervals, name));
  measurement.duration_s = measurement.flows.front().end_s;

  const Iperf3Sum* received = find_received(report, side);
  if (side == Side::kSender) {
    measurement.warnings.push_back(name + ": " + senders_warning(received));
  } else if (received != nullptr) {
    // iperf3 lists no last interval that is empty and under a tenth of the others, but counts it.
    const double longest_s = measurement.duration_s + *intervals.back().seconds / 10;
    measurement.duration_s = std::clamp(*received->seconds, measurement.duration_s,
                                        std::min(longest_s, kLongestCaptureSeconds));
  }
  return measurement;
}

void add_test(const Iperf3Report& report, size_t test, const std::string& name,
              std::vector<MeasuredTransfer>& transfers) {
  std::vector<Side> sides = {Side::kSender, Side::kReceiver};
  const bool from_client = report.from_client.value_or(true);
  if (!from_client) std::ranges::reverse(sides);
  std::erase_if(sides, [&](Side side) { return counted_intervals(report, side).empty(); });
  for (const Side side : sides) {
    MeasuredTransfer& transfer = transfers.emplace_back();
    transfer.test = test;
    if (sides.size() > 1)
      transfer.direction = side == sides[0] ? "client to server" : "server to client";
    transfer.measurement = measure(report, side, name);
    if (report.error) {
      transfer.measurement.warnings.push_back(name + ": iperf3 ended early: " + *report.error);
    }
  }
}

void require_success(const Iperf3Report& report, const std::string& name) {
  if (report.error) fail("{}: iperf3 failed: {}", name, *report.error);
}

}  // namespace

std::vector<MeasuredTransfer> read_iperf3(const std::filesystem::path& file,
                                          const std::string& name, double warmup_s) {
  const Iperf3Log log = parse_iperf3_log(read_file(file), name);
  const bool has_several = std::ranges::count_if(log.reports, has_data) > 1;
  std::vector<MeasuredTransfer> transfers;
  std::vector<std::string> warnings;
  size_t test = 0;
  double seconds = 0;
  for (const Iperf3Report& report : log.reports) {
    if (has_data(report)) {
      add_test(report, has_several ? ++test : 0, name, transfers);
      seconds += transfers.back().measurement.duration_s;
      if (seconds > kLongestLogSeconds) fail("{} holds over a month of tests; split it", name);
    } else if (report.error && !report.error->starts_with("interrupt - the server")) {
      warnings.push_back(fmt::format("{}: left out a test that failed: {}", name, *report.error));
    }
  }
  if (transfers.empty()) {
    for (const Iperf3Report& report : log.reports) require_success(report, name);
    if (log.damage) fail("{} holds no intervals that count: {}", name, *log.damage);
    fail("{} holds no intervals, or only those of --omit", name);
  }
  if (log.damage) warnings.push_back(name + " is truncated or damaged: " + *log.damage);
  std::vector<std::string>& last = transfers.back().measurement.warnings;
  last.insert(last.end(), warnings.begin(), warnings.end());
  for (MeasuredTransfer& transfer : transfers) transfer.measurement.warmup_s = warmup_s;
  return transfers;
}

Measurement analyze_iperf3(const std::filesystem::path& file, double warmup_s) {
  return read_iperf3(file, file.string(), warmup_s).front().measurement;
}

uint64_t iperf3_received_bytes(const std::filesystem::path& file) {
  const Iperf3Log log = parse_iperf3_log(read_file(file), file.string());
  const Iperf3Report& report = log.reports.front();
  require_success(report, file.string());
  if (report.received.empty() || !(report.received.front().bytes >= 0)) {
    fail("{} lacks the total that the receiver read", file.string());
  }
  return static_cast<uint64_t>(*report.received.front().bytes);
}

}  // namespace cbbr
