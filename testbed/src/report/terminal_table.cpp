// SPDX-License-Identifier: GPL-2.0
#include <fmt/core.h>

#include <algorithm>

#include "report/report.h"
#include "report/summary.h"

namespace cbbr {
namespace {

using Line = std::vector<std::string>;

size_t width_of(std::string_view utf8) {
  return static_cast<size_t>(
      std::ranges::count_if(utf8, [](unsigned char c) { return (c & 0xc0U) != 0x80; }));
}

// The first `text_columns` are aligned left, the others right.
std::string align(const std::vector<Line>& lines, size_t text_columns) {
  std::vector<size_t> widths;
  for (const Line& line : lines) {
    widths.resize(std::max(widths.size(), line.size()));
    for (size_t i = 0; i < line.size(); ++i) widths[i] = std::max(widths[i], width_of(line[i]));
  }
  std::string text;
  for (const Line& line : lines) {
    std::string joined;
    for (size_t i = 0; i < line.size(); ++i) {
      const std::string padding(widths[i] - width_of(line[i]), ' ');
      joined += (i < text_columns ? line[i] + padding : padding + line[i]) + "  ";
    }
    text += one_line(joined.substr(0, joined.find_last_not_of(' ') + 1)) + '\n';
  }
  return text;
}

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
  if (summary.has_cases) return align(lines, 2);
  for (Line& line : lines) line.erase(line.begin());
  return align(lines, 1);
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
  return align(lines, 4);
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
