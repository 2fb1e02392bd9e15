// SPDX-License-Identifier: GPL-2.0
// Turns the links that a scenario shaped into what each path could carry.
#pragma once

#include <vector>

#include "analysis/analyze.h"
#include "analysis/measurement.h"

namespace cbbr {

// Fills in the capacities and bottlenecks of a measurement that has its paths and duration.
void add_capacities(const std::vector<LinkCapacity>& links, Measurement& measurement);

}  // namespace cbbr
