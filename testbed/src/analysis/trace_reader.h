// SPDX-License-Identifier: GPL-2.0
// Reads samples of /proc/net/mptcp_cbbr; analyze.h gives the file's format.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "analysis/measurement.h"

namespace cbbr {

// A subflow takes the path of the one in `flows` that has its endpoints. Subflows of no flow, such
// as those of iperf3's control connection, are left out, and so are lines that were cut short.
std::vector<SubflowTrace> read_traces(std::string_view text, int64_t zero_unix_ns,
                                      const std::vector<Flow>& flows);

}  // namespace cbbr
