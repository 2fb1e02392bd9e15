// SPDX-License-Identifier: GPL-2.0
// Finds the reports in what iperf3 writes with --json or --json-stream: one test or a server's log
// of many, with any lines of plain text around them.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace cbbr {

// One direction's streams together, over an interval or a whole test.
struct Iperf3Sum {
  std::optional<double> bytes;
  std::optional<double> seconds;
  std::optional<double> end_s;
  bool omitted = false;
  std::optional<bool> sender;  // Whether the writer of the report sent them; from version 3.7 on.
  bool has_retransmits = false;
};

struct Iperf3Report {
  std::string cookie;  // Names the test; empty if no client came.
  std::optional<bool> from_client;
  bool reverse = false;
  std::vector<Iperf3Sum> intervals;
  std::vector<Iperf3Sum> received;  // The receivers' totals.
  std::optional<std::string> error;
  std::unique_ptr<Iperf3Report> server;  // From --get-server-output.
};

struct Iperf3Log {
  std::vector<Iperf3Report> reports;
  std::optional<std::string> damage;  // The first place where the JSON is broken.
};

// Throws Error, which calls the file `name`, if it holds no report.
Iperf3Log parse_iperf3_log(std::string bytes, const std::string& name);

}  // namespace cbbr
