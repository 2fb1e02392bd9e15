// SPDX-License-Identifier: GPL-2.0
#include "cli/demo_command.h"

#include "guest/installation.h"
#include "publish/answer_formats.h"
#include "report/report.h"
#include "report/summary.h"
#include "support/columns.h"
#include "support/error.h"

namespace cbbr {
namespace {

namespace fs = std::filesystem;

// QEMU takes many times as long as UML for a run.
constexpr int kRepeatsInQemu = 2;

// The folder of `run` has a report.html too, which would no longer go with the files beside it.
void make_room_for_report(const fs::path& out, IfFinished if_finished) {
  if (if_finished != IfFinished::kOverwrite) {
    refuse_to_replace_results(out, "add --overwrite to replace them");
  }
  if (!fs::exists(out / kResultsFile)) return;
  for (const char* name : {kResultsFile, "results.csv", "series.csv"}) fs::remove(out / name);
}

void warn(const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) fmt::print(stderr, "warning: {}\n", warning);
}

std::string describe_bad_runs(const Question& question, const Results& results) {
  std::string text;
  for (const RunNote& note : make_notes(results)) {
    if (note.kind != status_name(RunStatus::kFailed) &&
        note.kind != status_name(RunStatus::kFlagged)) {
      continue;
    }
    text +=
        one_line(fmt::format("{}, {}: {}: {}", question.name, note.subject, note.kind, note.text)) +
        '\n';
  }
  return text;
}

}  // namespace

int run_demo(const ScenarioArguments& arguments) {
  const Machine machine = choose_machine(arguments.machine);
  Selection selection = arguments.selection;
  if (!selection.repeats && machine.hypervisor != Hypervisor::kUml) {
    selection.repeats = kRepeatsInQemu;
  }
  std::vector<Experiment> experiments;
  for (const Question& question : questions()) {
    const fs::path file = Installation().find_scenario(scenario_of(question));
    experiments.push_back(
        {file, select_runs(load_scenario(file), selection), arguments.out / question.name});
  }
  make_room_for_report(arguments.out, arguments.options.if_finished);

  ExperimentOptions options = arguments.options;
  options.pool.lists_not_run = false;
  run_experiments(machine, experiments, options,
                  [](const Experiment& experiment, const Results& results) {
                    write_report(results, experiment.out);  // write_answers has the same warnings.
                    return std::string();
                  });

  // From the files, whose rounding `tables` will see too.
  std::vector<Answer> answers;
  std::string origin;
  std::string bad_runs;
  for (const Question& question : questions()) {
    const Results results = load_results(arguments.out / question.name / kResultsFile);
    answers.push_back(answer(question, results));
    origin = origin_of(results);
    bad_runs += describe_bad_runs(question, results);
  }
  warn(write_answers(answers, origin, arguments.out));
  fmt::print("{}{}Report, with a plot for each: {}\n", format_answers(answers, origin), bad_runs,
             (arguments.out / "report.html").string());
  return bad_runs.empty() ? EXIT_SUCCESS : EXIT_FAILURE;
}

}  // namespace cbbr
