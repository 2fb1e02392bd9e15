// SPDX-License-Identifier: GPL-2.0
// What the agent tells the host about one run, beside the files that it leaves.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "results/results.h"

namespace cbbr {

inline constexpr const char* kOutcomeFile = "outcome.json";
inline constexpr const char* kCaptureFile = "receiver.pcap";
inline constexpr const char* kDeparturesFile = "sender.pcap";
inline constexpr const char* kTraceFile = "trace.txt";

// The receiving iperf3's own report on a connection under test, counted from 0.
std::string iperf3_file(size_t connection);

struct Outcome {
  RunStatus status = RunStatus::kOk;
  std::string reason;
  std::string kernel;  // uname -r
  std::uint16_t first_port = 0;
  std::int64_t zero_unix_ns = 0;
  std::uint64_t dropped_packets = 0;
  double busiest_cpu = 0;  // The share of the run for which it was not idle.
  // One for each connection under test, where the workload is our own.
  std::vector<std::uint64_t> received_bytes;
  std::vector<double> completion_s;  // From the zero; empty unless all completed.
  std::vector<MessageDelay> messages;
  std::vector<ObjectTime> objects = {};

  bool operator==(const Outcome&) const = default;
};

std::string outcome_to_json(const Outcome& outcome);
Outcome outcome_from_json(std::string_view json);

}  // namespace cbbr
