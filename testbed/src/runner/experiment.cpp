// SPDX-License-Identifier: GPL-2.0
#include "runner/experiment.h"

#include <fmt/chrono.h>

#include <algorithm>
#include <ctime>
#include <map>

#include "expect/judge.h"
#include "runner/run_size.h"
#include "support/error.h"

namespace cbbr {

std::string_view source_commit();

namespace {

// The results of one experiment, while they come in.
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
    heading_.machine = hypervisor_name(machine.hypervisor);
    heading_.commit = source_commit();
    heading_.created = fmt::format("{:%FT%TZ}", fmt::gmtime(std::time(nullptr)));
    adopt_earlier_runs();
  }

  bool has(const Run& run) const { return done_.contains(run.id); }
  bool complete() const { return done_.size() == experiment_.selected.runs.size(); }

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
    done_[result.id] = std::move(result);
  }

  std::string conclude(const OnResults& on_results) {
    Results results = heading_;
    for (const Run& run : experiment_.selected.runs)
      results.runs.push_back(std::move(done_[run.id]));
    if (options_.judge) results.checks = judge(experiment_.selected.scenario, results);
    store_.save_final(results);
    return on_results(experiment_, results);
  }

 private:
  // Failed and flagged runs get another chance.
  void adopt_earlier_runs() {
    for (Results& part : store_.earlier_parts()) {
      for (RunResult& run : part.runs) {
        if (std::ranges::count(experiment_.selected.runs, run.id, &Run::id) == 0) {
          fail(
              "{} has the run {}, which is not among those asked for now: choose another folder, "
              "or add --overwrite to drop it",
              store_.folder().string(), run.id);
        }
        if (run.status == RunStatus::kFailed || run.status == RunStatus::kFlagged) continue;
        heading_.kernel = part.kernel;
        const std::string id = run.id;
        done_[id] = std::move(run);
      }
    }
    if (done_.empty()) return;
    fmt::print(stderr, "Resuming {}: {} of {} runs are done.\n", store_.folder().string(),
               done_.size(), experiment_.selected.runs.size());
  }

  const Experiment& experiment_;
  const ExperimentOptions& options_;
  ResultStore store_;
  Results heading_;
  std::map<std::string, RunResult> done_;
};

}  // namespace

void run_experiments(const Machine& machine, const std::vector<Experiment>& experiments,
                     const ExperimentOptions& options, const OnResults& on_results) {
  std::vector<Collector> collectors;
  collectors.reserve(experiments.size());
  std::vector<const Run*> runs;
  std::vector<Collector*> owners;
  std::vector<double> costs;
  for (const Experiment& experiment : experiments) {
    Collector& collector = collectors.emplace_back(machine, experiment, options);
    for (const Run& run : experiment.selected.runs) {
      if (collector.has(run)) continue;
      runs.push_back(&run);
      owners.push_back(&collector);
      costs.push_back(cost_of(run));
    }
  }

  Progress progress(costs);
  for (Collector& collector : collectors) {
    if (collector.complete()) progress.print(collector.conclude(on_results));
  }
  run_all(machine, runs, options.pool, progress, [&](FinishedRun finished) {
    Collector& collector = *owners[finished.index];
    collector.add(std::move(finished));
    if (collector.complete()) progress.print(collector.conclude(on_results));
  });
}

bool has_bad_runs(const Results& results) {
  return std::ranges::any_of(results.runs, [](const RunResult& run) {
    return run.status == RunStatus::kFailed || run.status == RunStatus::kFlagged;
  });
}

}  // namespace cbbr
