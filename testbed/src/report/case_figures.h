// SPDX-License-Identifier: GPL-2.0
// Figures that show one case over time.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "report/figure.h"
#include "results/results.h"

namespace cbbr {

// `groups` are the case's variants. Each is shown by its good run of median goodput, since an
// average of runs would smooth away what these figures are for. Names start with `prefix`.
std::vector<Figure> case_figures(std::span<const RunGroup> groups,
                                 const std::vector<std::string>& variants,
                                 const std::string& prefix);

}  // namespace cbbr
