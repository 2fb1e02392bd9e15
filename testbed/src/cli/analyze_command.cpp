// SPDX-License-Identifier: GPL-2.0
#include "cli/analyze_command.h"

#include <fmt/chrono.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <cstdlib>
#include <ctime>
#include <filesystem>
#include <memory>

#include "analysis/user_files.h"
#include "report/report.h"
#include "scenario/units.h"
#include "support/error.h"

namespace cbbr {
namespace {

namespace fs = std::filesystem;

struct AnalyzeOptions {
  std::vector<std::string> files;
  std::vector<std::string> paths;
  std::string warmup = "0";
  std::string duration;
  std::string out;
  bool overwrite = false;
};

double parse_seconds(std::string_view option, const std::string& text) {
  try {
    const double seconds = parse_as(text, Dimension::kTime);
    if (seconds < 0) fail("{} cannot be negative", option);
    return seconds;
  } catch (const UnitError& error) {
    fail("{}: {}", option, error.what());
  }
}

PathAddresses parse_path(const std::string& text) {
  const size_t equals = text.rfind('=');
  if (equals == 0 || equals == std::string::npos || equals + 1 == text.size()) {
    fail("--path {}: write NAME=ADDRESS, such as wifi=192.168.1.20", text);
  }
  return {text.substr(0, equals), CLI::detail::split(text.substr(equals + 1), ',')};
}

int analyze(const AnalyzeOptions& options) {
  const fs::path results_file = fs::path(options.out) / "results.json";
  if (!options.out.empty() && !options.overwrite && fs::exists(results_file)) {
    fail("{} exists; choose another folder, or replace it with --overwrite", results_file.string());
  }
  AnalysisInput input;
  input.warmup_s = parse_seconds("--warmup", options.warmup);
  if (!options.duration.empty()) input.duration_s = parse_seconds("--duration", options.duration);
  if (input.duration_s && *input.duration_s <= input.warmup_s) {
    fail("--duration must be longer than --warmup");
  }
  for (const std::string& path : options.paths) input.paths.push_back(parse_path(path));

  Results results;
  results.title = "Analysis of captured traffic";
  results.created = fmt::format("{:%FT%TZ}", fmt::gmtime(std::time(nullptr)));
  for (UserRun& measured : analyze_user_files(options.files, input)) {
    RunResult& run = results.runs.emplace_back();
    run.id = measured.id;
    run.variant = measured.variant;
    set_measurement(run, std::move(measured.measurement));
  }

  fmt::print("{}", format_table(results));
  if (!options.out.empty()) {
    fs::create_directories(options.out);
    save_results(results, results_file);
    for (const std::string& warning : write_report(results, options.out)) {
      fmt::print(stderr, "warning: {}\n", warning);
    }
    fmt::print("\nReport: {}\n", (fs::path(options.out) / "report.html").string());
  }
  const auto flagged = std::ranges::count(results.runs, RunStatus::kFlagged, &RunResult::status);
  return flagged > 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}

}  // namespace

void add_analyze_command(CLI::App& app, int& status) {
  const auto options = std::make_shared<AnalyzeOptions>();
  CLI::App* command =
      app.add_subcommand("analyze", "Measure your own pcap, pcapng or iperf3 JSON files");
  command
      ->add_option("files", options->files,
                   "FILE, or VARIANT=FILE for a variant's repeats; - is standard input, and "
                   "FILE+FILE is one capture")
      ->required();
  command->add_option("--out", options->out, "Folder for results.json and report.html");
  command->add_option("--warmup", options->warmup, "Time to leave out at the start, such as 2s");
  command->add_option("--duration", options->duration, "Where to stop; default: the last delivery");
  command
      ->add_option("--path", options->paths,
                   "NAME=ADDRESS[,ADDRESS...], once for each path; default: each pair of addresses")
      ->allow_extra_args(false);
  command->add_flag("--overwrite", options->overwrite, "Replace the results in --out");
  command->callback([options, &status] { status = analyze(*options); });
}

}  // namespace cbbr
