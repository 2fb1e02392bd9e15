// SPDX-License-Identifier: GPL-2.0
#include "report/report.h"

#include <algorithm>
#include <span>

#include "report/case_figures.h"
#include "report/comparison_figures.h"
#include "report/html_page.h"
#include "results/csv.h"
#include "support/error.h"
#include "support/files.h"
#include "support/text.h"

namespace cbbr {
namespace {

namespace fs = std::filesystem;

// Keeps a report of hundreds of runs quick to draw and to open.
constexpr size_t kMostPlottedCases = 8;

using CaseGroups = std::span<const RunGroup>;

std::vector<CaseGroups> split_by_case(const std::vector<RunGroup>& groups) {
  std::vector<CaseGroups> cases;
  for (auto first = groups.begin(); first != groups.end();) {
    const auto end = std::find_if(first, groups.end(), [&](const RunGroup& group) {
      return group.case_name != first->case_name;
    });
    cases.emplace_back(first, end);
    first = end;
  }
  return cases;
}

std::vector<size_t> cases_to_plot(const std::vector<CaseGroups>& cases,
                                  const std::vector<std::string>& wanted) {
  std::vector<std::string> names;
  names.reserve(cases.size());
  for (const CaseGroups& groups : cases) names.push_back(groups.front().case_name);

  std::vector<size_t> chosen;
  for (const std::string& name : wanted) {
    const auto found = std::ranges::find(names, name);
    if (found == names.end())
      fail("there is no case \"{}\"; there are: {}", name, join(names, "; "));
    chosen.push_back(static_cast<size_t>(found - names.begin()));
  }
  const size_t count = wanted.empty() ? std::min(cases.size(), kMostPlottedCases) : 0;
  for (size_t i = 0; i < count; ++i) {
    chosen.push_back(i * (cases.size() - 1) / std::max<size_t>(count - 1, 1));
  }
  return chosen;
}

// Plots of earlier results must not pass for these. Files that the old page did not link to are
// the user's, and stay.
void remove_old_plots(const fs::path& directory) {
  if (!fs::exists(directory / "report.html") || !fs::is_directory(directory / "plots")) return;
  const std::string page = read_file(directory / "report.html");
  for (const fs::directory_entry& entry : fs::directory_iterator(directory / "plots")) {
    const std::string link = fmt::format("href=\"plots/{}\"", entry.path().filename().string());
    if (page.find(link) != std::string::npos) fs::remove(entry.path());
  }
}

std::vector<PagePlot> read_plots(const std::vector<Figure>& figures, const fs::path& folder) {
  std::vector<PagePlot> plots;
  plots.reserve(figures.size());
  for (const Figure& figure : figures) {
    plots.push_back(
        {figure.name, figure.title, figure.caption, read_file(folder / (figure.name + ".svg"))});
  }
  return plots;
}

PagePlots draw_plots(const std::vector<RunGroup>& groups, const std::vector<CaseGroups>& cases,
                     const std::vector<size_t>& chosen, const fs::path& folder) {
  const std::vector<std::string> variants = variant_names(groups);
  const std::vector<Figure> comparisons = comparison_figures(groups);
  std::vector<std::vector<Figure>> by_case;
  by_case.reserve(chosen.size());
  for (const size_t index : chosen) {
    by_case.push_back(case_figures(cases[index], variants, fmt::format("case-{}-", index + 1)));
  }

  std::vector<const Figure*> all;
  for (const std::vector<Figure>& figures : by_case) {
    for (const Figure& figure : figures) all.push_back(&figure);
  }
  for (const Figure& figure : comparisons) all.push_back(&figure);
  if (all.empty()) return {};
  fs::create_directories(folder);
  draw_figures(all, folder);

  PagePlots plots;
  plots.comparisons = read_plots(comparisons, folder);
  plots.case_count = cases.size();
  for (size_t i = 0; i < chosen.size(); ++i) {
    if (by_case[i].empty()) continue;
    plots.cases.push_back({cases[chosen[i]].front().case_name, read_plots(by_case[i], folder)});
  }
  return plots;
}

}  // namespace

std::vector<std::string> write_report(const Results& results, const fs::path& directory,
                                      const std::vector<std::string>& cases) {
  const std::vector<RunGroup> groups = group_runs(results);
  const std::vector<CaseGroups> all_cases = split_by_case(groups);
  const std::vector<size_t> chosen = cases_to_plot(all_cases, cases);

  fs::create_directories(directory);
  write_file(directory / "results.csv", format_runs_csv(results));
  write_file(directory / "series.csv", format_series_csv(results));
  remove_old_plots(directory);

  std::vector<std::string> warnings;
  PagePlots plots;
  try {
    plots = draw_plots(groups, all_cases, chosen, directory / "plots");
  } catch (const Error& error) {
    plots.problem = error.what();
    warnings.push_back("the report has no plots: " + plots.problem);
  }
  write_file(directory / "report.html", format_page(results, plots));
  return warnings;
}

}  // namespace cbbr
