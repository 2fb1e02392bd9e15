// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <vector>

#include "analysis/analyze.h"
#include "scenario/setup.h"

namespace cbbr {

// What each link and policer of a run can carry in the data's direction, for the analysis.
std::vector<LinkCapacity> link_capacities(const Setup& setup);

}  // namespace cbbr
