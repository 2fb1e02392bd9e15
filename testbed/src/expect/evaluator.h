// SPDX-License-Identifier: GPL-2.0
// Computes the sides of a check from the runs of one case.
#pragma once

#include <cstdint>
#include <map>
#include <stdexcept>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "results/results.h"
#include "scenario/scenario.h"

namespace cbbr {

// Says why a side has no value.
class NoFigure : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// The kernel lacks a variant that the check needs.
class VariantNotRun : public NoFigure {
 public:
  using NoFigure::NoFigure;
};

// Refers to both of its arguments.
class Evaluator {
 public:
  Evaluator(const Scenario& scenario, const Results& results);

  // Each side is computed for each seed, from the runs with that seed; this gives its median.
  // Throws NoFigure unless every seed has a value.
  [[nodiscard]] std::vector<double> sides(const Expectation& expectation,
                                          const std::string& case_name,
                                          const std::string& variant) const;

 private:
  struct Scope {
    const Expectation* expectation;
    const Case* in_case;
    std::string variant;
    std::uint32_t seed;
    int path;  // What [i] stands for.
  };

  [[nodiscard]] double value(const Term& term, const Scope& scope) const;
  [[nodiscard]] double over_paths(const Term& term, Scope scope) const;
  [[nodiscard]] double metric(MetricQuery query, const std::string& variant,
                              const Scope& scope) const;

  const Scenario& scenario_;
  // By case, variant and seed; null if the results lack it. A reference run is found under the name
  // of each path that it stands for.
  std::map<std::tuple<std::string, std::string, std::uint32_t>, const RunResult*> runs_;
  // By case and reference: the path that it is about, and the path that its run really used.
  std::map<std::pair<std::string, std::string>, std::pair<int, int>> stand_ins_;
};

}  // namespace cbbr
