// SPDX-License-Identifier: GPL-2.0
// Reads a figure, written in the language of checks, from each run of an experiment.
#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "expect/evaluator.h"
#include "report/summary.h"
#include "scenario/node.h"

namespace cbbr {

// The results do not hold the runs that their scenario describes.
class RunsAbsent : public NoFigure {
 public:
  using NoFigure::NoFigure;
};

struct Formula {
  Expectation scope;           // A quantity is the first side of its check.
  bool is_comparison = false;  // "stall <= 200ms", as opposed to "stall".

  [[nodiscard]] Dimension dimension() const { return scope.check.sides.front().dimension; }
};

// `table` has a `figure`, and may have the `variant`, `case`, `where`, `from` and `to` of an
// [[expect]]. Throws ScenarioError if the scenario's runs cannot answer it.
Formula read_formula(const Node& table, const Scenario& scenario);

struct Reading {
  std::map<std::uint32_t, std::vector<double>> sides_by_seed;
  size_t lost = 0;  // Seeds whose runs failed, were flagged or lack the metric.

  [[nodiscard]] std::vector<double> side(size_t index) const;
};

// Refers to `results`, and goes by the scenario that they were saved with.
class FigureReader {
 public:
  explicit FigureReader(const Results& results);

  [[nodiscard]] const Scenario& scenario() const { return scenario_; }

  // With every seed that was run. Throws VariantNotRun and RunsAbsent.
  [[nodiscard]] Reading read(const Formula& formula, const std::string& case_name,
                             const std::string& variant) const;

 private:
  Scenario scenario_;
  RunIndex index_;
};

DisplayUnit display_unit(Dimension dimension);

// "12.5" and "ms" give "12.5 ms"; a percent sign takes no space.
std::string with_unit(const std::string& number, Dimension dimension);

// "3", or "3–9" if they differ.
std::string count_range(const std::set<size_t>& counts);

}  // namespace cbbr
