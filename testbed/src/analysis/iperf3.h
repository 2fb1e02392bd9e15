// SPDX-License-Identifier: GPL-2.0
// Goodput over time from iperf3's reports.
#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <vector>

#include "analysis/measurement.h"

namespace cbbr {

// One direction of one test.
struct MeasuredTransfer {
  size_t test = 0;        // From 1, among those with data; 0 if the file has only one.
  std::string direction;  // "client to server" or "server to client"; empty without --bidir.
  Measurement measurement;
};

// At least one; otherwise throws Error. Messages call the file `name`.
std::vector<MeasuredTransfer> read_iperf3(const std::filesystem::path& file,
                                          const std::string& name, double warmup_s);

}  // namespace cbbr
