// SPDX-License-Identifier: GPL-2.0
#include "cli/analyze_command.h"

#include <fmt/chrono.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <cmath>
#include <ctime>
#include <filesystem>
#include <fstream>
#include <memory>

#include "analysis/analyze.h"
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

// JSON starts with a brace, after any byte-order mark, blanks and the zeros of UTF-16.
bool is_json(const fs::path& file) {
  constexpr std::string_view kLeading("\xef\xbb\xbf\xff\xfe \t\r\n\0", 10);
  std::ifstream stream(file, std::ios::binary);
  std::string start(8, '\0');
  stream.read(start.data(), std::ssize(start));
  const size_t first = start.find_first_not_of(kLeading);
  return !start.starts_with("\n\r\r\n") && first != std::string::npos && start[first] == '{';
}

// `argument` is FILE or VARIANT=FILE.
RunResult analyze_file(const std::string& argument, AnalysisInput input) {
  const size_t equals = argument.find('=');
  const bool named = equals != std::string::npos && equals > 0 && !fs::exists(argument);
  const fs::path file = named ? argument.substr(equals + 1) : argument;
  if (fs::is_directory(file)) fail("{} is a folder; name the files in it", file.string());

  RunResult run;
  run.id = file.string();
  run.variant = named ? argument.substr(0, equals) : file.stem().string();
  // A pipe can be read only once, so it has to be a capture.
  if (fs::is_regular_file(file) && is_json(file)) {
    Measurement measurement = analyze_iperf3(file, input.warmup_s);
    measurement.duration_s = std::min(measurement.duration_s, input.duration_s.value_or(HUGE_VAL));
    set_measurement(run, std::move(measurement));
  } else {
    input.captures = {{file}};
    set_measurement(run, analyze_captures(input));
  }
  return run;
}

void analyze(const AnalyzeOptions& options) {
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
  for (const std::string& file : options.files) results.runs.push_back(analyze_file(file, input));

  fmt::print("{}", format_table(results));
  if (options.out.empty()) return;
  fs::create_directories(options.out);
  save_results(results, results_file);
  for (const std::string& warning : write_report(results, options.out)) {
    fmt::print(stderr, "warning: {}\n", warning);
  }
  fmt::print("\nReport: {}\n", (fs::path(options.out) / "report.html").string());
}

}  // namespace

void add_analyze_command(CLI::App& app) {
  const auto options = std::make_shared<AnalyzeOptions>();
  CLI::App* command =
      app.add_subcommand("analyze", "Measure your own pcap, pcapng or iperf3 JSON files");
  command
      ->add_option("files", options->files,
                   "FILE, or VARIANT=FILE; files of one variant count as its repeats")
      ->required();
  command->add_option("--out", options->out, "Folder for results.json and report.html");
  command->add_option("--warmup", options->warmup, "Time to leave out at the start, such as 2s");
  command->add_option("--duration", options->duration, "Where to stop; default: the last delivery");
  command
      ->add_option("--path", options->paths,
                   "NAME=ADDRESS[,ADDRESS...], once for each path; default: each pair of addresses")
      ->allow_extra_args(false);
  command->add_flag("--overwrite", options->overwrite, "Replace the results in --out");
  command->callback([options] { analyze(*options); });
}

}  // namespace cbbr
