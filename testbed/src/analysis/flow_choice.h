// SPDX-License-Identifier: GPL-2.0
// Which of a capture's connections are reported, and as what.
#pragma once

#include <list>
#include <string>
#include <vector>

#include "analysis/analyze.h"
#include "analysis/connection.h"

namespace cbbr {

using Connections = std::list<CapturedConnection>;

struct ChosenFlow {
  ExpectedFlow expected;
  CapturedConnection* connection;
};

// As AnalysisInput describes; those under test come first. Throws Error if there is none, or if an
// expected one is missing. Messages call the capture `name`.
std::vector<ChosenFlow> choose_flows(const AnalysisInput& input, const std::string& name,
                                     Connections& connections, Measurement& measurement);

}  // namespace cbbr
