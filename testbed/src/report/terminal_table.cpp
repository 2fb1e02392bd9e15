// SPDX-License-Identifier: GPL-2.0
#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "report/report.h"
#include "report/summary.h"
#include "support/columns.h"

namespace cbbr {
namespace {

using Line = std::vector<std::string>;

std::string format_summary(const Summary& summary) {
  std::vector<Line> lines = {{"case", "variant", "runs"}, {"", "", ""}};
  for (const SummaryColumn& column : summary.columns) {
    if (!column.essential) continue;
    lines[0].push_back(column.title);
    lines[1].push_back(column.unit);
  }
  std::string legend;
  for (const SummaryRow& row : summary.rows) {
    Line means = {row.case_name, row.variant, row.runs};
    // A line of their own keeps the table as narrow as one without them.
    Line margins(means.size());
    if (!row.problem.empty()) means.push_back(row.problem);
    for (size_t i = 0; i < row.cells.size() && row.problem.empty(); ++i) {
      if (!summary.columns[i].essential) continue;
      means.push_back(row.cells[i].mean.empty() ? "-" : row.cells[i].mean);
      margins.push_back(row.cells[i].margin);
    }
    lines.push_back(means);
    if (std::ranges::all_of(margins, &std::string::empty)) continue;
    lines.push_back(margins);
    legend = "Means of the runs, ± their 95% intervals.\n";
  }
  if (summary.has_cases) return align_columns(lines, 2) + legend;
  for (Line& line : lines) line.erase(line.begin());
  return align_columns(lines, 1) + legend;
}

std::string format_checks(const std::vector<CheckResult>& checks) {
  std::vector<Line> lines;
  lines.reserve(checks.size());
  for (const CheckResult& check : checks) {
    std::string outcome(outcome_name(check.outcome));
    if (check.fails()) {
      for (char& letter : outcome) letter = static_cast<char>(std::toupper(letter));
    }
    lines.push_back(
        {outcome, subject_of(check.case_name, check.variant), check.expectation, check.measured});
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
