// SPDX-License-Identifier: GPL-2.0
// Turns the files of one run into a Measurement.
//
// What to capture: on each host that RECEIVES a flow's data (background flows too), both
// directions, all of that host's interfaces in one file (device "any" will do), TCP only, snap
// length kSnapLength, from before the first SYN until the run's end. RTT comes from TCP timestamps
// (an ACK leaves, data that echoes it arrives), which spans the bottleneck's queue, so leave
// net.ipv4.tcp_timestamps on. Only the delivery delay needs a capture at the sender too.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "analysis/measurement.h"

namespace cbbr {

// Holds a cooked (SLL2), an IPv6 and the longest TCP header.
inline constexpr int kSnapLength = 128;

struct CaptureFile {
  std::filesystem::path file;
  uint64_t dropped_packets = 0;  // pcap_stats' ps_drop; any drop flags the run.
  // The data of its flows as it left their sender, on the same clock.
  std::optional<std::filesystem::path> departures = {};
  std::string name = {};  // For messages, if not that of `file`.

  std::string label() const { return name.empty() ? file.filename().string() : name; }
};

// A flow is the connection to `server_port` that carried most, in its busier direction. That
// leaves out iperf3's control connection. Give each flow a port of its own.
struct ExpectedFlow {
  std::string name;
  uint16_t server_port = 0;
  bool background = false;
  std::string cc = {};              // T counts the background flows with "bbr".
  std::optional<size_t> path = {};  // For a single-path flow; otherwise found by address.
  // What the receiving application read while the capture ran. A capture that shows over 1% less
  // flags the run.
  std::optional<uint64_t> application_bytes = {};
  bool series = false;  // All connections to the port: each opens when the one before is done.
  bool back = false;    // Background that the capturing host sends, for Measurement::back_flows.
};

struct PathAddresses {
  std::string name;
  // A subflow is on the first path that lists its client's address, or else its server's.
  std::vector<std::string> addresses;
};

struct CapacityStep {
  double from_s = 0;
  double rate_bps = 0;  // 0 while the link is down or drops everything.
};

// A shaped link in the data direction: a path's own, or one that several paths cross.
struct LinkCapacity {
  std::vector<size_t> paths;
  std::vector<CapacityStep> steps;  // In order of time.
};

struct AnalysisInput {
  std::vector<CaptureFile> captures;  // On one clock; they are read as one.
  // The run's zero on the captures' clock (CLOCK_REALTIME). Default: the first packet.
  std::optional<int64_t> zero_unix_ns;
  double warmup_s = 0;
  std::optional<double> duration_s;  // Default, and right for a transfer: to the last delivery.
  // Without flows, the largest connection and all MPTCP ones of some size are under test, and the
  // other sizeable ones are background. Without paths, each pair of addresses is a path.
  std::vector<ExpectedFlow> flows;
  std::vector<PathAddresses> paths;
  // Without flows: the run is the life of the largest connection. Those before and after it are
  // left out, and if it opens after the warm-up, time counts from its SYN.
  bool fit_to_largest = false;
  std::vector<LinkCapacity> links;  // Optional: for utilisation and the metrics that need rates.
  // Optional: samples of the sender's /proc/net/mptcp_cbbr. Each is a line "@ <unix ns>" followed
  // by the file's text, header line and all.
  std::optional<std::filesystem::path> trace;
};

// Throws std::runtime_error if a file is unreadable or an expected flow is in no capture. The
// caller adds what only the application knows (completion_s, messages, objects) and flags of its
// own, and checks Flow::mptcp_version and Flow::paths for a fallback or a missing subflow.
Measurement analyze_captures(const AnalysisInput& input);

// Goodput over time from the first test in the output of `iperf3 --json`; best from the receiving
// side. iperf3.h gives all tests.
Measurement analyze_iperf3(const std::filesystem::path& file, double warmup_s);

// The bytes that the receiver read according to `iperf3 --json`, for application_bytes. Throws
// std::runtime_error with iperf3's own message if the test failed.
uint64_t iperf3_received_bytes(const std::filesystem::path& file);

}  // namespace cbbr
