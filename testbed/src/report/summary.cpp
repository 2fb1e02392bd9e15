// SPDX-License-Identifier: GPL-2.0
#include "report/summary.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <map>
#include <tuple>
#include <utility>

#include "support/text.h"

namespace cbbr {
namespace {

struct ColumnSpec {
  std::string_view title;
  std::string_view metric;
  bool by_path;
  bool essential;
};

constexpr std::array<ColumnSpec, 19> kColumns = {{
    {"goodput", "goodput", false, true},
    {"completion", "completion_time", false, true},
    {"delay p50", "message_delay_p50", false, true},
    {"delay p99", "message_delay_p99", false, true},
    {"object p50", "object_time_p50", false, true},
    {"object p99", "object_time_p99", false, true},
    {"wire rate", "wire_rate", false, false},
    {"wire by path", "wire_rate", true, true},
    {"background", "background_goodput", true, true},
    {"duplicates", "duplicate_share", false, true},
    {"OFO", "ofo_mean", false, true},
    {"OFO p99", "ofo_p99", false, false},
    {"stall", "stall", false, true},
    {"delivery p99", "delivery_delay_p99", false, true},
    {"RTT p50", "rtt_p50", true, true},
    {"RTT p99", "rtt_p99", true, false},
    {"utilisation", "utilisation", false, false},
    {"Jain", "jain", false, true},
    {"Jain, all", "jain_all", false, false},
}};

const MetricInfo& info_of(const ColumnSpec& column) { return *find_metric(column.metric); }

// Jain's index is a ratio too, but nobody gives it in percent.
DisplayUnit unit_of(const ColumnSpec& column) {
  return column.metric.starts_with("jain") ? DisplayUnit{1, ""}
                                           : display_unit(info_of(column).unit);
}

// Says how many runs it is from, if not from all that the row counts.
std::string margin_text(const Spread& spread, const RunGroup& group, double factor) {
  std::string text = spread.count > 1 ? "±" + three_digits(spread.margin * factor) : "";
  const auto good = std::ranges::count(group.runs, RunStatus::kOk, &RunResult::status);
  if (std::cmp_less(spread.count, good)) {
    text += fmt::format("{}(n={})", text.empty() ? "" : " ", spread.count);
  }
  return text;
}

SummaryCell whole_cell(const RunGroup& group, const ColumnSpec& column) {
  const std::optional<Spread> spread = summarize(group.runs, {std::string(column.metric)});
  if (!spread) return {};
  const double factor = unit_of(column).factor;
  SummaryCell cell = {three_digits(spread->mean * factor), margin_text(*spread, group, factor), ""};
  if (spread->count > 1) {
    cell.detail =
        fmt::format("median {}, from {} to {}", three_digits(spread->median * factor),
                    three_digits(spread->min * factor), three_digits(spread->max * factor));
  }
  return cell;
}

// Empty if all are.
std::string join_paths(std::vector<std::string> texts) {
  if (std::ranges::all_of(texts, &std::string::empty)) return {};
  std::ranges::replace_if(texts, &std::string::empty, "-");
  return join(texts, " / ");
}

SummaryCell by_path_cell(const RunGroup& group, const ColumnSpec& column) {
  size_t path_count = 0;
  for (const RunResult* run : group.runs) {
    path_count = std::max(path_count, run->measurement.paths.size());
  }
  const double factor = unit_of(column).factor;
  std::vector<std::string> means;
  std::vector<std::string> margins;
  for (size_t path = 0; path < path_count; ++path) {
    const std::optional<Spread> spread = summarize(group.runs, {std::string(column.metric), path});
    means.push_back(spread ? three_digits(spread->mean * factor) : "");
    margins.push_back(spread ? margin_text(*spread, group, factor) : "");
  }
  return {join_paths(means), join_paths(margins), ""};
}

SummaryRow row_without_cells(const RunGroup& group) {
  SummaryRow row;
  row.case_name = group.case_name;
  row.variant = group.variant;
  row.reference = group.runs.front()->reference;

  size_t good = 0;
  std::vector<std::string> problems;
  for (const RunResult* run : group.runs) {
    const std::string status(status_name(run->status));
    if (run->status == RunStatus::kOk) {
      ++good;
    } else if (std::ranges::count(problems, status) == 0) {
      problems.push_back(status);
    }
  }
  row.runs =
      problems.empty() ? std::to_string(good) : fmt::format("{} of {}", good, group.runs.size());
  if (good == 0) row.problem = join(problems, ", ");
  return row;
}

}  // namespace

Summary make_summary(const Results& results) {
  const std::vector<RunGroup> groups = group_runs(results);
  Summary summary;
  for (const RunGroup& group : groups) {
    summary.rows.push_back(row_without_cells(group));
    summary.has_cases |= group.case_name != groups.front().case_name;
  }
  for (const ColumnSpec& column : kColumns) {
    std::vector<SummaryCell> cells;
    cells.reserve(groups.size());
    for (const RunGroup& group : groups) {
      cells.push_back(column.by_path ? by_path_cell(group, column) : whole_cell(group, column));
    }
    if (std::ranges::all_of(cells, [](const auto& cell) { return cell.mean.empty(); })) continue;

    summary.columns.push_back(
        {std::string(column.title), std::string(unit_of(column).name),
         std::string(info_of(column).meaning) + (column.by_path ? ", for each path" : ""),
         column.essential});
    for (size_t i = 0; i < cells.size(); ++i) summary.rows[i].cells.push_back(cells[i]);
  }
  return summary;
}

std::vector<RunNote> make_notes(const Results& results) {
  std::vector<RunNote> notes;
  std::vector<size_t> run_counts;
  std::map<std::tuple<std::string, std::string, std::string>, size_t> index_of;
  const auto add = [&](std::string_view kind, const RunResult& run, const std::string& text) {
    const auto [entry, is_new] =
        index_of.emplace(std::tuple(std::string(kind), run.variant, text), notes.size());
    if (is_new) {
      std::string subject = subject_of(run.case_name, run.variant);
      if (run.seed != 0) subject += fmt::format(", seed {}", run.seed);
      notes.push_back({std::string(kind), subject, text});
      run_counts.push_back(1);
    } else {
      notes[entry->second].subject =
          fmt::format("{}, {} runs", run.variant, ++run_counts[entry->second]);
    }
  };
  for (const RunResult& run : results.runs) {
    if (run.status != RunStatus::kOk) add(status_name(run.status), run, run.reason);
  }
  for (const RunResult& run : results.runs) {
    for (const std::string& warning : run.measurement.warnings) add("warning", run, warning);
  }
  return notes;
}

std::string_view outcome_name(CheckResult::Outcome outcome) {
  switch (outcome) {
    case CheckResult::Outcome::kMet:
      return "met";
    case CheckResult::Outcome::kMissed:
      return "missed";
    case CheckResult::Outcome::kKnownGap:
      return "known gap";
    case CheckResult::Outcome::kUndecided:
      return "undecided";
    case CheckResult::Outcome::kSkipped:
      break;
  }
  return "skipped";
}

std::string subject_of(const std::string& case_name, const std::string& variant) {
  return case_name.empty() ? variant : case_name + ", " + variant;
}

DisplayUnit display_unit(MetricUnit unit) {
  switch (unit) {
    case MetricUnit::kBitsPerSecond:
      return {1e-6, "Mbit/s"};
    case MetricUnit::kBytes:
      return {1e-6, "MB"};
    case MetricUnit::kSeconds:
      return {1e3, "ms"};
    case MetricUnit::kPackets:
      return {1, "packets"};
    case MetricUnit::kRatio:
      return {100, "%"};
    case MetricUnit::kCount:
      break;
  }
  return {1, ""};
}

}  // namespace cbbr
