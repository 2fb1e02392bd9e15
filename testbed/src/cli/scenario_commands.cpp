// SPDX-License-Identifier: GPL-2.0
#include "cli/scenario_commands.h"

#include <algorithm>
#include <set>

#include "expect/judge.h"
#include "expect/run_index.h"
#include "guest/installation.h"
#include "report/report.h"
#include "runner/check_tally.h"
#include "support/error.h"
#include "support/files.h"
#include "support/process.h"
#include "support/text.h"

namespace cbbr {

namespace {

namespace fs = std::filesystem;

Experiment load_experiment(const fs::path& file, const Selection& selection, const fs::path& out) {
  return {file, load_runs(file, selection), out};
}

std::string report_in(const fs::path& folder, const Results& results) {
  for (const std::string& warning : write_report(results, folder)) {
    fmt::print(stderr, "warning: {}\n", warning);
  }
  return fmt::format("Report: {}\n", (folder / "report.html").string());
}

// The inputs that are files, and the `wanted` files in or below those that are folders.
std::vector<fs::path> find_files(const std::vector<fs::path>& inputs, std::string_view kind,
                                 bool (*wanted)(const fs::path&)) {
  std::vector<fs::path> files;
  for (const fs::path& input : inputs) {
    if (!fs::is_directory(input)) {
      files.push_back(input);
      continue;
    }
    std::set<fs::path> found;
    for (const fs::directory_entry& entry : fs::recursive_directory_iterator(input)) {
      if (entry.is_regular_file() && wanted(entry.path())) found.insert(entry.path());
    }
    if (found.empty()) fail("there is no {} in {}", kind, input.string());
    files.insert(files.end(), found.begin(), found.end());
  }
  return files;
}

// Each gets a folder named after its file.
std::vector<Experiment> load_experiments(const ScenarioArguments& arguments, const fs::path& out) {
  const auto is_scenario = [](const fs::path& file) { return file.extension() == ".toml"; };
  std::vector<Experiment> experiments;
  std::set<std::string> names;
  std::vector<fs::path> inputs = arguments.inputs;
  for (fs::path& input : inputs) input = Installation().find_scenario(input);
  for (const fs::path& file : find_files(inputs, "scenario (*.toml)", is_scenario)) {
    std::string name = file.stem().string();
    for (int n = 2; !names.insert(name).second; ++n) {
      name = fmt::format("{}-{}", file.stem().string(), n);
    }
    experiments.push_back(load_experiment(file, arguments.selection, out / name));
  }
  return experiments;
}

// Puts the runs in the order of the plan, and returns how many are absent.
size_t order_as_planned(Results& results, const std::vector<Run>& plan) {
  const auto rank = [&](const RunResult& run) {
    return std::ranges::find(plan, run.id, &Run::id) - plan.begin();
  };
  std::ranges::stable_sort(results.runs, {}, rank);
  return std::ranges::count_if(plan, [&](const Run& run) {
    return std::ranges::count(results.runs, run.id, &RunResult::id) == 0;
  });
}

}  // namespace

fs::path scenario_file(const ScenarioArguments& arguments) {
  return Installation().find_scenario(arguments.inputs.at(0));
}

SelectedRuns load_runs(const fs::path& file, const Selection& selection) {
  const Form form = selection.shortened ? Form::kShort : Form::kWhole;
  return select_runs(load_scenario(file, Installation().shipped_scenarios(), form), selection);
}

int run_scenario(const ScenarioArguments& arguments) {
  const std::vector<Experiment> experiments = {
      load_experiment(scenario_file(arguments), arguments.selection, arguments.out)};
  ExperimentOptions options = arguments.options;
  options.judge = arguments.selection.run_ids.empty();
  bool is_bad = false;
  run_experiments(choose_machine(arguments.machine), experiments, options,
                  [&](const Experiment& experiment, const Results& results) {
                    is_bad = has_bad_runs(results);
                    if (!options.judge) return std::string();
                    return format_table(results) + "\n" + report_in(experiment.out, results);
                  });
  return is_bad ? EXIT_FAILURE : EXIT_SUCCESS;
}

int check_scenarios(const ScenarioArguments& arguments) {
  TempDir scratch;
  const bool has_out = !arguments.out.empty();
  const std::vector<Experiment> experiments =
      load_experiments(arguments, has_out ? arguments.out : scratch.path());
  CheckTally tally;
  run_experiments(choose_machine(arguments.machine), experiments, arguments.options,
                  [&](const Experiment& experiment, const Results& results) {
                    const std::string text = tally.add(results);
                    // The reasons name consoles, which must still be there.
                    if (!has_out && has_bad_runs(results)) scratch.keep();
                    return has_out ? text + "  " + report_in(experiment.out, results) : text;
                  });
  fmt::print("\n{}\n", tally.summary());
  return tally.any_failed() ? EXIT_FAILURE : EXIT_SUCCESS;
}

int list_jobs(const ScenarioArguments& arguments, const std::vector<std::string>& passed_on) {
  const fs::path file = scenario_file(arguments);
  for (const Run& run : load_runs(file, arguments.selection).runs) {
    Command command = {own_executable().string(), "run", file.string(), "--only", run.id};
    command.insert(command.end(), {"--out", (arguments.out / run.id).string(), "--resume"});
    command.insert(command.end(), passed_on.begin(), passed_on.end());
    fmt::print("{}\n", shell_command(command));
  }
  return EXIT_SUCCESS;
}

int merge_jobs(const ScenarioArguments& arguments) {
  if (arguments.options.if_finished != IfFinished::kOverwrite) {
    refuse_to_replace_results(arguments.out, "add --overwrite to replace them");
  }
  const auto is_results = [](const fs::path& file) { return file.filename() == kResultsFile; };
  std::vector<Results> parts;
  for (const fs::path& file : find_files(arguments.inputs, kResultsFile, is_results)) {
    parts.push_back(load_results(file));
  }
  Results results = merge_results(std::move(parts));
  if (!results.scenario_text.empty()) {
    const SelectedRuns selected = select_runs(saved_scenario(results), arguments.selection);
    if (const size_t absent = order_as_planned(results, selected.runs)) {
      fmt::print(stderr, "warning: {} of the scenario's {} runs are absent\n", absent,
                 selected.runs.size());
    }
    results.checks = judge(selected.scenario, results);
  }
  fs::create_directories(arguments.out);
  save_results(results, arguments.out / kResultsFile);
  fmt::print("{}\n{}", format_table(results), report_in(arguments.out, results));
  return has_bad_runs(results) ? EXIT_FAILURE : EXIT_SUCCESS;
}

}  // namespace cbbr
