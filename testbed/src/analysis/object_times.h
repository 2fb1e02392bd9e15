// SPDX-License-Identifier: GPL-2.0
// Figures of the times that objects took. They are empty without objects.
//
// The time of an unfinished object is only the least that it would have taken. So it counts where
// that makes a figure worse, and not where it would make it better.
#pragma once

#include <optional>
#include <span>

#include "analysis/measurement.h"

namespace cbbr {

std::optional<double> mean_object_time(std::span<const ObjectTime> objects);
std::optional<double> object_time_percentile(std::span<const ObjectTime> objects, double percent);

}  // namespace cbbr
