// SPDX-License-Identifier: GPL-2.0
#include "results/csv.h"

#include <fmt/core.h>

#include <algorithm>
#include <iterator>

#include "analysis/bins.h"

namespace cbbr {
namespace {

// The apostrophe keeps a spreadsheet from running the text as a formula.
std::string text_cell(std::string_view text) {
  std::string cell = text.find_first_of("=+-@\t\r") == 0 ? "\"'" : "\"";
  for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
  return cell + '"';
}

void add_number(std::string& row, std::optional<double> value) {
  row += ',';
  if (value) fmt::format_to(std::back_inserter(row), "{:.10g}", *value);
}

std::vector<MetricQuery> metric_columns(size_t path_count) {
  std::vector<MetricQuery> columns;
  for (const MetricInfo& metric : all_metrics()) {
    columns.push_back({std::string(metric.name)});
    for (size_t path = 0; metric.per_path && path < path_count; ++path) {
      columns.push_back({std::string(metric.name), path});
    }
  }
  return columns;
}

std::vector<std::string> parameter_names(const Results& results) {
  std::vector<std::string> names;
  for (const RunResult& run : results.runs) {
    for (const auto& [name, value] : run.parameters) {
      if (std::ranges::count(names, name) == 0) names.push_back(name);
    }
  }
  return names;
}

std::string parameter_value(const RunResult& run, const std::string& wanted) {
  for (const auto& [name, value] : run.parameters) {
    if (name == wanted) return value;
  }
  return {};
}

void add_bin(std::string& row, const Flow& flow, size_t bin, size_t path_count) {
  const auto rate = [&](const Series& bytes) { return value_at(bytes, bin) * 8 / kBinSeconds; };
  add_number(row, bin_start(bin));
  add_number(row, rate(flow.delivered_bytes));
  add_number(row, flow.ofo_packets.empty() ? std::nullopt
                                           : std::optional(value_at(flow.ofo_packets, bin)));
  for (size_t path = 0; path < path_count; ++path) {
    const auto traffic = std::ranges::find(flow.paths, path, &PathTraffic::path);
    if (traffic == flow.paths.end()) {
      row += ",,,";
      continue;
    }
    add_number(row, rate(traffic->wire_bytes));
    add_number(row, rate(traffic->duplicate_bytes));
    const double rtt_s = value_at(traffic->rtt_s, bin);
    add_number(row, rtt_s > 0 ? std::optional(rtt_s) : std::nullopt);
  }
}

}  // namespace

std::string format_runs_csv(const Results& results) {
  const std::vector<std::string> parameters = parameter_names(results);
  const std::vector<MetricQuery> metrics = metric_columns(most_paths(results));

  std::string csv = "id,case,variant,seed,status,reason";
  for (const std::string& name : parameters) csv += "," + text_cell(name);
  for (const MetricQuery& metric : metrics) {
    csv += "," + metric.name + (metric.path ? fmt::format("_path{}", *metric.path + 1) : "");
  }
  for (const RunResult& run : results.runs) {
    csv += fmt::format("\n{},{},{},{},{},{}", text_cell(run.id), text_cell(run.case_name),
                       text_cell(run.variant), run.seed, status_name(run.status),
                       text_cell(run.reason));
    for (const std::string& name : parameters) csv += "," + text_cell(parameter_value(run, name));
    for (const MetricQuery& metric : metrics) {
      add_number(csv, run.status == RunStatus::kOk ? evaluate_metric(run.measurement, metric)
                                                   : std::nullopt);
    }
  }
  return csv + '\n';
}

std::string format_series_csv(const Results& results) {
  const size_t path_count = most_paths(results);
  std::string csv = "id,time,goodput,ofo";
  for (size_t path = 1; path <= path_count; ++path) {
    csv += fmt::format(",wire_rate_path{0},duplicate_rate_path{0},rtt_path{0}", path);
  }
  for (const RunResult& run : results.runs) {
    if (run.status != RunStatus::kOk || run.measurement.flows.empty()) continue;
    const std::string row_start = '\n' + text_cell(run.id);
    for (size_t bin = 0; bin < bins_until(run.measurement.duration_s); ++bin) {
      csv += row_start;
      add_bin(csv, run.measurement.flows.front(), bin, path_count);
    }
  }
  return csv + '\n';
}

}  // namespace cbbr
