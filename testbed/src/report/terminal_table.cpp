// SPDX-License-Identifier: GPL-2.0
#include <fmt/core.h>

#include <algorithm>

#include "report/report.h"
#include "report/summary.h"
#include "support/columns.h"

namespace cbbr {
namespace {

using Line = std::vector<std::string>;

std::string format_summary(const Summary& summary) {
  // Of the ranges, only that of the first column, the goodput, has room here.
  const bool has_range = std::ranges::any_of(summary.rows, [](const SummaryRow& row) {
    return !row.cells.empty() && !row.cells.front().range.empty();
  });
  std::vector<Line> lines = {{"case", "variant", "runs"}, {"", "", ""}};
  for (size_t i = 0; i < summary.columns.size(); ++i) {
    if (!summary.columns[i].essential) continue;
    lines[0].push_back(summary.columns[i].title);
    lines[1].push_back(summary.columns[i].unit);
    if (i == 0 && has_range) {
      lines[0].emplace_back("range");
      lines[1].emplace_back();
    }
  }
  for (const SummaryRow& row : summary.rows) {
    Line& line = lines.emplace_back(Line{row.case_name, row.variant, row.runs});
    if (!row.problem.empty()) {
      line.push_back(row.problem);
      continue;
    }
    for (size_t i = 0; i < row.cells.size(); ++i) {
      if (!summary.columns[i].essential) continue;
      line.push_back(row.cells[i].median.empty() ? "-" : row.cells[i].median);
      if (i == 0 && has_range) line.push_back(row.cells[i].range);
    }
  }
  if (summary.has_cases) return align_columns(lines, 2);
  for (Line& line : lines) line.erase(line.begin());
  return align_columns(lines, 1);
}

std::string format_checks(const std::vector<CheckResult>& checks) {
  std::vector<Line> lines;
  lines.reserve(checks.size());
  for (const CheckResult& check : checks) {
    const bool missed = check.outcome == CheckResult::Outcome::kMissed;
    lines.push_back({std::string(missed ? "MISSED" : outcome_name(check.outcome)),
                     subject_of(check.case_name, check.variant), check.expectation,
                     check.measured});
  }
  return align_columns(lines, 4);
}

}  // namespace

std::string format_table(const Results& results) {
  std::string text = format_summary(make_summary(results));
  const std::vector<RunNote> notes = make_notes(results);
  if (!notes.empty()) text += '\n';
  for (const RunNote& note : notes) {
    text += one_line(fmt::format("{}: {}: {}", note.kind, note.subject, note.text)) + '\n';
  }
  if (!results.checks.empty()) text += '\n' + format_checks(results.checks);
  return text;
}

}  // namespace cbbr
