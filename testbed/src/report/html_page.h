// SPDX-License-Identifier: GPL-2.0
// report.html: one file that needs no other, and runs no script.
#pragma once

#include <string>
#include <string_view>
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

// The parts of such a page. `head`, `rows` and `body` are HTML; all else is text.
std::string html_text(std::string_view text);
std::string html_table(const std::string& head, const std::string& rows);
std::string html_figures(const std::vector<PagePlot>& plots);
std::string html_document(const std::string& title, const std::string& body);

}  // namespace cbbr
