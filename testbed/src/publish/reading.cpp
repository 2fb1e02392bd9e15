// SPDX-License-Identifier: GPL-2.0
#include "publish/reading.h"

#include <fmt/core.h>

#include <algorithm>

#include "plan/plan.h"
#include "scenario/read.h"

namespace cbbr {
namespace {

bool compares(std::string_view text) {
  return text.find_first_of("<=>") != text.npos || text.find("\u2264") != text.npos ||
         text.find("\u2265") != text.npos;
}

// A check adds the reference runs that it needs to the plan, but a figure comes too late for that.
void require_references(const Node& where, const Term& term, const std::vector<Run>& runs) {
  for (const Term& operand : term.operands) require_references(where, operand, runs);
  if (term.kind != Term::Kind::kOfReference) return;
  for (int path = 0; path < std::ssize(runs.front().setup.paths); ++path) {
    const auto stands_for_it = [&](const Run& run) {
      return std::ranges::count(run.reference_for, path) != 0;
    };
    if (term.path.value_or(path) != path || std::ranges::any_of(runs, stands_for_it)) continue;
    where.fail(fmt::format("case '{}' has no run of TCP BBR on path {}; set reference = true there",
                           runs.front().case_name, path + 1));
  }
}

}  // namespace

Formula read_formula(const Node& table, const Scenario& scenario) {
  const Node& figure = table.require("figure", "\"goodput / F\"");
  const bool is_comparison = compares(figure.as_text());

  Node expect = {.location = table.location, .key = "expect", .text = {}, .children = {figure}};
  expect.children.front().key = "check";
  if (!is_comparison) expect.children.front().text += " >= 0";
  for (const char* key : {"variant", "case", "where", "from", "to"}) {
    if (const Node* entry = table.find(key)) expect.children.push_back(*entry);
  }
  const Node root = {.location = table.location, .key = {}, .text = {}, .children = {expect}};
  Formula formula = {read_expectations(root, scenario).at(0), is_comparison};

  for (const Case& c : scenario.cases) {
    if (std::ranges::count(formula.scope.cases, c.name) == 0) continue;
    const std::vector<Run> runs = unseeded_runs(scenario, c);
    for (const Term& side : formula.scope.check.sides) require_references(figure, side, runs);
  }
  return formula;
}

std::vector<double> Reading::side(size_t index) const {
  std::vector<double> values;
  values.reserve(sides_by_seed.size());
  for (const auto& [seed, sides] : sides_by_seed) values.push_back(sides.at(index));
  return values;
}

FigureReader::FigureReader(const Results& results)
    : scenario_(saved_scenario(results)), index_(scenario_, results) {}

Reading FigureReader::read(const Formula& formula, const std::string& case_name,
                           const std::string& variant) const {
  const auto was_run = [&](std::uint32_t seed) {
    return std::ranges::all_of(index_.runs_of(case_name), [&](const Run& run) {
      return !reads_run(formula.scope.check, variant, run) ||
             index_.result_of(run, seed) != nullptr;
    });
  };
  Reading reading;
  for (std::uint32_t seed = scenario_.seeds.front(); was_run(seed); ++seed) {
    try {
      reading.sides_by_seed[seed] =
          Evaluator(index_).sides(formula.scope, case_name, variant, seed);
    } catch (const VariantNotRun&) {
      throw;
    } catch (const NoFigure&) {
      ++reading.lost;
    }
  }
  if (reading.sides_by_seed.empty() && reading.lost == 0) {
    throw RunsAbsent(fmt::format("case '{}' was not run as its scenario describes it", case_name));
  }
  return reading;
}

DisplayUnit display_unit(Dimension dimension) {
  switch (dimension) {
    case Dimension::kRate:
      return display_unit(MetricUnit::kBitsPerSecond);
    case Dimension::kTime:
      return display_unit(MetricUnit::kSeconds);
    case Dimension::kSize:
      return display_unit(MetricUnit::kBytes);
    case Dimension::kFraction:
      return display_unit(MetricUnit::kRatio);
    default:
      return display_unit(MetricUnit::kCount);
  }
}

std::string with_unit(const std::string& number, Dimension dimension) {
  const std::string_view unit = display_unit(dimension).name;
  return fmt::format("{}{}{}", number, unit.empty() || unit == "%" ? "" : " ", unit);
}

std::string count_range(const std::set<size_t>& counts) {
  if (counts.size() > 1) return fmt::format("{}–{}", *counts.begin(), *counts.rbegin());
  return std::to_string(counts.empty() ? 0 : *counts.begin());
}

}  // namespace cbbr
