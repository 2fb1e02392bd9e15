// SPDX-License-Identifier: GPL-2.0
// Figures that compare the variants across all cases.
#pragma once

#include <string>
#include <vector>

#include "report/figure.h"
#include "results/results.h"

namespace cbbr {

// In order of first appearance. A variant's place here is its colour in every figure.
std::vector<std::string> variant_names(const std::vector<RunGroup>& groups);

// One for each main metric that was measured: lines if the cases differ in one number, bars if
// they are few, and otherwise the distribution over the cases.
std::vector<Figure> comparison_figures(const std::vector<RunGroup>& groups);

}  // namespace cbbr
