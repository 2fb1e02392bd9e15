// SPDX-License-Identifier: GPL-2.0
#include "results/results.h"

#include <algorithm>
#include <map>

#include "results/mean_interval.h"
#include "support/error.h"
#include "support/text.h"

namespace cbbr {
namespace {

void require_same(std::string_view what, const std::string& ours, const std::string& theirs) {
  if (ours != theirs) {
    fail("cannot merge results with different {}: \"{}\" and \"{}\"", what, ours, theirs);
  }
}

// A part in which no guest started does not know its kernel.
void adopt_or_require_same(std::string_view what, std::string& ours, const std::string& theirs) {
  if (ours.empty()) ours = theirs;
  if (!theirs.empty()) require_same(what, ours, theirs);
}

}  // namespace

std::string_view status_name(RunStatus status) {
  switch (status) {
    case RunStatus::kOk:
      return "ok";
    case RunStatus::kFlagged:
      return "flagged";
    case RunStatus::kFailed:
      return "failed";
    case RunStatus::kNotRun:
      break;
  }
  return "not run";
}

void set_measurement(RunResult& run, Measurement measurement) {
  run.status = measurement.flags.empty() ? RunStatus::kOk : RunStatus::kFlagged;
  run.reason = join(measurement.flags, "; ");
  run.measurement = std::move(measurement);
}

Results merge_results(std::vector<Results> parts) {
  if (parts.empty()) fail("there are no results to merge");
  Results merged = std::move(parts.front());
  merged.checks.clear();
  std::map<std::string, size_t> index_of;
  for (size_t i = 0; i < merged.runs.size(); ++i) index_of[merged.runs[i].id] = i;

  for (Results& part : std::span(parts).subspan(1)) {
    if (part.scenario_text != merged.scenario_text) {
      fail("cannot merge results of different scenarios: {} and {} differ in their text or base",
           merged.scenario_file, part.scenario_file);
    }
    if (part.shortened != merged.shortened) {
      fail("cannot merge results of {} with and without --short", part.scenario_file);
    }
    adopt_or_require_same("kernels", merged.kernel, part.kernel);
    adopt_or_require_same("commits", merged.commit, part.commit);
    if (merged.machine.empty()) {
      merged.machine = part.machine;
    } else if (merged.machine.find(part.machine) == std::string::npos) {
      merged.machine += ", " + part.machine;
    }
    merged.created = std::max(merged.created, part.created);

    for (RunResult& run : part.runs) {
      const auto [entry, is_new] = index_of.emplace(run.id, merged.runs.size());
      if (is_new) {
        merged.runs.push_back(std::move(run));
      } else if (run.status == RunStatus::kOk ||
                 merged.runs[entry->second].status != RunStatus::kOk) {
        merged.runs[entry->second] = std::move(run);
      }
    }
  }
  return merged;
}

size_t most_paths(const Results& results) {
  size_t most = 0;
  for (const RunResult& run : results.runs) most = std::max(most, run.measurement.paths.size());
  return most;
}

std::optional<Spread> spread_of(std::vector<double> values) {
  if (values.empty()) return std::nullopt;
  std::ranges::sort(values);
  const size_t count = values.size();
  const MeanInterval interval = mean_interval(values);
  return Spread{.median = (values[(count - 1) / 2] + values[count / 2]) / 2,
                .min = values.front(),
                .max = values.back(),
                .count = count,
                .mean = interval.mean,
                .margin = count > 1 ? interval.margin : 0};
}

std::vector<RunGroup> group_runs(const Results& results) {
  std::map<std::string, size_t> case_rank;
  std::map<std::string, size_t> variant_rank;
  std::map<std::pair<size_t, size_t>, RunGroup> ranked;
  for (const RunResult& run : results.runs) {
    RunGroup& group =
        ranked[{case_rank.emplace(run.case_name, case_rank.size()).first->second,
                variant_rank.emplace(run.variant, variant_rank.size()).first->second}];
    group.case_name = run.case_name;
    group.variant = run.variant;
    group.runs.push_back(&run);
  }
  std::vector<RunGroup> groups;
  groups.reserve(ranked.size());
  for (auto& [rank, group] : ranked) groups.push_back(std::move(group));
  return groups;
}

std::optional<Spread> summarize(std::span<const RunResult* const> runs, const MetricQuery& query) {
  std::vector<double> values;
  for (const RunResult* run : runs) {
    if (run->status != RunStatus::kOk) continue;
    if (const auto value = evaluate_metric(run->measurement, query)) values.push_back(*value);
  }
  return spread_of(std::move(values));
}

}  // namespace cbbr
