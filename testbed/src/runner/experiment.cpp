// SPDX-License-Identifier: GPL-2.0
#include "runner/experiment.h"

#include <fmt/chrono.h>
#include <unistd.h>

#include <algorithm>
#include <ctime>
#include <map>
#include <set>
#include <utility>

#include "expect/judge.h"
#include "plan/plan.h"
#include "runner/run_size.h"
#include "support/error.h"
#include "support/files.h"

namespace cbbr {

std::string_view source_commit();

namespace {

// Whether a check of a mean may have added this run to the plan, whatever its cap was then.
bool is_added_run(const SelectedRuns& selected, const RunResult& result) {
  const Scenario& scenario = selected.scenario;
  const auto c = std::ranges::find(scenario.cases, result.case_name, &Case::name);
  if (c == scenario.cases.end() || result.seed <= scenario.seeds.back()) return false;
  return std::ranges::any_of(unseeded_runs(scenario, *c), [&](const Run& run) {
    return run.variant.name == result.variant && most_repeats_wanted(scenario, run) > 0 &&
           with_seed(run, static_cast<std::uint32_t>(result.seed)).id == result.id;
  });
}

// As planned, with each added run after the others of its case and variant.
void put_in_order(std::vector<RunResult>& results, const std::vector<Run>& plan) {
  std::map<std::pair<std::string, std::string>, size_t> rank;
  for (const Run& run : plan) rank.try_emplace({run.case_name, run.variant.name}, rank.size());
  std::ranges::sort(results, {}, [&](const RunResult& run) {
    return std::pair(rank[{run.case_name, run.variant}], run.seed);
  });
}

// The results of one experiment, while they come in. Its runs are done in rounds: first the
// plan's, then each time those that undecided checks want.
class Collector {
 public:
  Collector(const Machine& machine, const Experiment& experiment, const ExperimentOptions& options)
      : experiment_(experiment),
        options_(options),
        store_(experiment.out, options.if_finished, machine.digest) {
    const Scenario& scenario = experiment.selected.scenario;
    heading_.title = scenario.name;
    heading_.description = scenario.description;
    heading_.scenario_file = experiment.file.string();
    heading_.scenario_text = scenario.text;
    heading_.shortened = scenario.shortened;
    heading_.machine = hypervisor_name(machine.hypervisor);
    heading_.commit = source_commit();
    heading_.created = fmt::format("{:%FT%TZ}", fmt::gmtime(std::time(nullptr)));
    adopt_earlier_runs();
  }

  // The runs of the next round; they stay where they are until the round after it begins.
  const std::vector<Run>& begin_round() {
    round_ = std::exchange(next_round_, {});
    outstanding_ = round_.size();
    if (!round_.empty() && round_.front().seed > experiment_.selected.scenario.seeds.back()) {
      fmt::print(stderr, "{}: adding {} runs for means that are not decided yet.\n", heading_.title,
                 round_.size());
    }
    return round_;
  }

  void add(FinishedRun finished) {
    RunResult& result = finished.result;
    if (!finished.kernel.empty()) heading_.kernel = finished.kernel;
    if (!finished.console.empty()) {
      result.reason +=
          fmt::format(" (console: {})", store_.save_console(result.id, finished.console).string());
    }
    if (options_.keep_captures) store_.keep_files(result.id, finished.files);
    Results single = heading_;
    single.runs.push_back(result);
    store_.save_run(single);
    done_.push_back(std::move(result));
    --outstanding_;
  }

  // If all runs so far are done, plans another round or concludes. Returns text for standard
  // output.
  std::string settle(const OnResults& on_results) {
    if (outstanding_ > 0 || !next_round_.empty()) return {};
    const Scenario& scenario = experiment_.selected.scenario;
    Results results = heading_;
    results.runs = std::exchange(done_, {});
    if (options_.judge) next_round_ = runs_to_decide(scenario, results);
    if (!next_round_.empty()) {
      done_ = std::move(results.runs);
      return {};
    }
    put_in_order(results.runs, experiment_.selected.runs);
    if (options_.judge) results.checks = judge(scenario, results);
    store_.save_final(results);
    return on_results(experiment_, results);
  }

 private:
  // Failed and flagged runs get another chance.
  void adopt_earlier_runs() {
    const SelectedRuns& selected = experiment_.selected;
    std::set<std::string> adopted;
    for (Results& part : store_.earlier_parts()) {
      for (RunResult& run : part.runs) {
        if (std::ranges::count(selected.runs, run.id, &Run::id) == 0 &&
            !is_added_run(selected, run)) {
          fail(
              "{} has the run {}, which is not among those asked for now: choose another folder, "
              "or add --overwrite to drop it",
              store_.folder().string(), run.id);
        }
        if (run.status == RunStatus::kFailed || run.status == RunStatus::kFlagged) continue;
        heading_.kernel = part.kernel;
        if (adopted.insert(run.id).second) done_.push_back(std::move(run));
      }
    }
    std::ranges::copy_if(selected.runs, std::back_inserter(next_round_),
                         [&](const Run& run) { return !adopted.contains(run.id); });
    if (done_.empty()) return;
    fmt::print(stderr, "Resuming {}: {} of {} runs are done.\n", store_.folder().string(),
               done_.size(), done_.size() + next_round_.size());
  }

  const Experiment& experiment_;
  const ExperimentOptions& options_;
  ResultStore store_;
  Results heading_;
  std::vector<RunResult> done_;
  std::vector<Run> round_;
  std::vector<Run> next_round_;
  size_t outstanding_ = 0;  // Of the round.
};

// Returns false if no experiment had anything left to run.
bool run_round(const Machine& machine, std::vector<Collector>& collectors,
               const PoolOptions& options, const OnResults& on_results) {
  std::vector<const Run*> runs;
  std::vector<Collector*> owners;
  std::vector<double> costs;
  for (Collector& collector : collectors) {
    for (const Run& run : collector.begin_round()) {
      runs.push_back(&run);
      owners.push_back(&collector);
      costs.push_back(cost_of(run));
    }
  }
  if (runs.empty()) return false;
  Progress progress(costs);
  run_all(machine, runs, options, progress, [&](FinishedRun finished) {
    Collector& collector = *owners[finished.index];
    collector.add(std::move(finished));
    if (const std::string text = collector.settle(on_results); !text.empty()) progress.print(text);
  });
  return true;
}

}  // namespace

void run_experiments(const Machine& machine, const std::vector<Experiment>& experiments,
                     const ExperimentOptions& options, const OnResults& on_results) {
  std::vector<Collector> collectors;
  collectors.reserve(experiments.size());
  for (const Experiment& experiment : experiments) {
    collectors.emplace_back(machine, experiment, options);
  }
  for (Collector& collector : collectors) write_all(STDOUT_FILENO, collector.settle(on_results));
  while (run_round(machine, collectors, options.pool, on_results)) {
  }
}

bool has_bad_runs(const Results& results) {
  return std::ranges::any_of(results.runs, [](const RunResult& run) {
    return run.status == RunStatus::kFailed || run.status == RunStatus::kFlagged;
  });
}

}  // namespace cbbr
