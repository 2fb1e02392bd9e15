// SPDX-License-Identifier: GPL-2.0
// What one run measured, and the named metrics that can be read from it.
//
// Times are seconds from the run's zero. Paths are counted from 0 here and from 1 for users.
// docs/measurement.md defines every metric.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cbbr {

inline constexpr double kBinSeconds = 0.1;

// One value per bin; bin i starts at i * kBinSeconds. Bins past the end count as zero.
using Series = std::vector<double>;

// A path that delivered nothing for a second or more, and then did again.
struct Comeback {
  double first_ack_s = 0;
  std::optional<double> first_new_data_s;  // Empty if it never carried data of its own again.
  bool operator==(const Comeback&) const = default;
};

// What one flow sent over one path: usually one subflow, more if it was opened again.
struct PathTraffic {
  size_t path = 0;
  std::vector<std::string> subflows;  // "sender:port > receiver:port"
  Series wire_bytes;                  // All payload.
  Series new_bytes;                   // Payload that arrived here first.
  Series duplicate_bytes;             // Data that had arrived before, as other subflow bytes.
  Series repeated_bytes;              // The duplicates that this very subflow had carried before.
  Series rtt_s;                       // Mean of the bin's samples; 0 without one.
  std::vector<double> rtt_percentiles_s;  // 0 to 100, after the warm-up; empty without samples.
  std::vector<Comeback> comebacks;
  bool operator==(const PathTraffic&) const = default;
};

inline constexpr std::array<double, 7> kDelayPercents = {0, 25, 50, 75, 90, 99, 100};

// From each byte's first transmission to its delivery in order. A byte belongs to the bin in which
// it was first sent. All is empty without a capture at the sender.
struct DeliveryDelays {
  Series sent_bytes;
  std::vector<Series> by_bin_s;       // One series for each of kDelayPercents.
  std::vector<double> percentiles_s;  // 0 to 100, of the bytes first sent after the warm-up.
  bool operator==(const DeliveryDelays&) const = default;
};

// One direction of one connection, or of a series of connections that follow each other.
struct Flow {
  std::string name;
  bool background = false;
  std::string cc;                    // As asked for; empty if unknown.
  std::optional<int> mptcp_version;  // Empty for plain TCP, and after a fallback to it.
  double segment_bytes = 0;          // The payload of a full packet.
  double start_s = 0;                // The first SYN.
  double end_s = 0;                  // The last delivery.
  Series delivered_bytes;
  Series stall_s;      // The longest gap between deliveries that ended in the bin.
  Series ofo_packets;  // Time-weighted mean; empty unless captured at the receiver.
  std::optional<double> ofo_p99_packets;  // After the warm-up.
  std::vector<double> rtt_percentiles_s;  // As in PathTraffic, over all paths.
  std::vector<PathTraffic> paths;         // Sorted by path.
  DeliveryDelays delivery_delays;
  bool operator==(const Flow&) const = default;
};

struct PathLoad {
  std::string name;
  Series frame_bytes;     // All flows' frames in the data direction, headers included.
  Series capacity_bytes;  // Empty if unknown.
  Series bottleneck;      // The lowest-numbered path that shares its tightest link.
  bool operator==(const PathLoad&) const = default;
};

struct MessageDelay {
  double sent_s = 0;
  double delay_s = 0;
  bool operator==(const MessageDelay&) const = default;
};

struct ObjectTime {
  double start_s = 0;
  double time_s = 0;  // Until its last byte was read; if unfinished, until the end of the run.
  bool finished = true;
  bool operator==(const ObjectTime&) const = default;
};

// What the modules said about one subflow; every vector has one entry per sample.
struct SubflowTrace {
  std::string connection;
  std::string label;  // "local > remote"
  std::optional<size_t> path;
  std::vector<double> time_s, bandwidth_bps, rate_bps, min_rtt_s, srtt_s, beta, alpha, group;
  std::vector<std::string> mode, role;
  // Its second copies by their cause, as parts of all that the connection has lately sent.
  std::vector<double> late_copies, probe_copies, spare_copies;
  bool operator==(const SubflowTrace&) const = default;
};

struct Measurement {
  double warmup_s = 0;
  double duration_s = 0;
  std::vector<Flow> flows;       // The connections under test first, then the background flows.
  std::vector<Flow> back_flows;  // Background flows against the direction of the data.
  std::vector<PathLoad> paths;
  Series capacity_bytes;  // Of all paths together; empty if unknown.
  std::optional<double> completion_s;
  std::vector<MessageDelay> messages;
  std::vector<ObjectTime> objects;  // Of all connections under test.
  std::vector<SubflowTrace> traces;
  std::vector<std::string> warnings;  // Worth knowing; the figures stand.
  std::vector<std::string> flags;     // Reasons why the figures must not be used.
  bool operator==(const Measurement&) const = default;
};

// Values are always in these base units. A ratio of 1 is 100%.
enum class MetricUnit : std::uint8_t { kBitsPerSecond, kBytes, kSeconds, kPackets, kRatio, kCount };

struct MetricInfo {
  std::string_view name;
  MetricUnit unit;
  bool per_path;  // Whether MetricQuery::path may be given.
  std::string_view meaning;
};

// The table is in metrics.cpp. Counts of bytes include the warm-up unless a window is given.
std::span<const MetricInfo> all_metrics();

// Null for an unknown name.
const MetricInfo* find_metric(std::string_view name);

struct MetricQuery {
  std::string name;
  std::optional<size_t> path = {};
  std::optional<double> from_s = {};  // Default: the end of the warm-up.
  std::optional<double> to_s = {};    // Default: the end of the run.
  size_t connection = 0;              // Which of the connections under test.
};

// Empty where the run holds nothing to compute it from. Throws std::invalid_argument for an
// unknown name, or for a path given to a metric that has none.
std::optional<double> evaluate_metric(const Measurement& measurement, const MetricQuery& query);

// "0.25", "18.7", "1250": whole numbers in full, smaller ones to three digits or two decimals.
std::string three_digits(double value);

// "18.7 Mbit/s", "52.1 ms", "3.2%".
std::string format_metric(double value, MetricUnit unit);

}  // namespace cbbr
