// SPDX-License-Identifier: GPL-2.0
// Says why a capture does not show all of a connection, and whether its figures still stand.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "analysis/measurement.h"

namespace cbbr {

struct CapturedConnection;

// What a capture may fail to account for before its figures are flagged.
inline constexpr double kTolerance = 0.01;

// Adds warnings and flags about the connection's busier direction, each led by `subject`.
// `application_bytes` is as in ExpectedFlow.
void report_capture_faults(const CapturedConnection& connection, const std::string& subject,
                           std::optional<uint64_t> application_bytes, Measurement& measurement);

}  // namespace cbbr
