// SPDX-License-Identifier: GPL-2.0
#include "cli/report_command.h"

#include <CLI/CLI.hpp>
#include <filesystem>
#include <memory>

#include "publish/fill_pages.h"
#include "report/report.h"
#include "support/error.h"

namespace cbbr {
namespace {

namespace fs = std::filesystem;

struct ReportOptions {
  std::string results;
  std::string out;
  std::vector<std::string> cases;
};

void report(const ReportOptions& options) {
  fs::path file = options.results;
  if (fs::is_directory(file)) file /= "results.json";
  const Results results = load_results(file);

  const fs::path directory =
      options.out.empty() ? fs::absolute(file).parent_path() : fs::path(options.out);
  const fs::path resident = directory / "results.json";
  if (fs::exists(resident) && !fs::equivalent(resident, file)) {
    fail("{} holds other results, whose report this would replace; choose a folder with --out",
         directory.string());
  }
  const std::vector<std::string> warnings = write_report(results, directory, options.cases);
  fmt::print("{}", format_table(results));
  for (const std::string& warning : warnings) fmt::print(stderr, "warning: {}\n", warning);
  fmt::print("\nReport: {}\n", (directory / "report.html").string());
}

}  // namespace

void add_report_command(CLI::App& app) {
  const auto options = std::make_shared<ReportOptions>();
  CLI::App* command = app.add_subcommand("report", "Draw the report again from saved results");
  command->add_option("results", options->results, "A results.json, or its folder")->required();
  command->add_option("--out", options->out, "Folder for the report; default: that of the results");
  command->add_option("--case", options->cases, "A case to plot over time; may be repeated")
      ->allow_extra_args(false);
  command->callback([options] { report(*options); });
}

void add_tables_command(CLI::App& app) {
  const auto request = std::make_shared<FillRequest>();
  CLI::App* command =
      app.add_subcommand("tables", "Fill the marked tables of Markdown pages from saved results");
  command->add_option("pages", request->pages, "The pages, which are changed in place")->required();
  command->add_option("--definitions", request->definitions, "What each table holds, in TOML")
      ->required()
      ->check(CLI::ExistingFile);
  command->add_option("--results", request->results, "Holds demo/, paper/ and bench/")
      ->required()
      ->check(CLI::ExistingDirectory);
  command->add_option("--plots", request->plots, "Folder for the plots of the demo's answers");
  command->callback([request] { fmt::print("{}", fill_pages(*request)); });
}

}  // namespace cbbr
