// SPDX-License-Identifier: GPL-2.0
// Computes the sides of a check from the runs of one case.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <vector>

#include "expect/run_index.h"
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

// Refers to its argument.
class Evaluator {
 public:
  explicit Evaluator(const RunIndex& index) : index_(index) {}

  // The value of each side, from the runs with this seed. Throws NoFigure.
  [[nodiscard]] std::vector<double> sides(const Expectation& expectation,
                                          const std::string& case_name, const std::string& variant,
                                          std::uint32_t seed) const;

 private:
  struct Scope {
    const Expectation* expectation;
    const Run* run;
    std::string variant;  // The name by which the check knows that run.
    std::uint32_t seed;
    int path;  // What [i] stands for.
  };

  [[nodiscard]] double value(const Term& term, const Scope& scope) const;
  [[nodiscard]] double over_paths(const Term& term, Scope scope) const;
  [[nodiscard]] double metric(MetricQuery query, const Scope& scope) const;

  const RunIndex& index_;
};

}  // namespace cbbr
