// SPDX-License-Identifier: GPL-2.0
// report.html: one file that needs no other, and runs no script.
#pragma once

#include <string>
#include <vector>

#include "results/results.h"

namespace cbbr {

struct PagePlot {
  std::string name;
  std::string title;
  std::string caption;
  std::string svg;
};

struct PageCase {
  std::string name;
  std::vector<PagePlot> plots;
};

struct PagePlots {
  std::vector<PagePlot> comparisons;
  std::vector<PageCase> cases;
  size_t case_count = 0;  // With those that are not plotted.
  std::string problem;    // Why there are none.
};

std::string format_page(const Results& results, const PagePlots& plots);

}  // namespace cbbr
