// SPDX-License-Identifier: GPL-2.0
#include "expect/evaluator.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "plan/plan.h"

namespace cbbr {
namespace {

using Kind = Term::Kind;

double combine(Kind kind, double a, double b) {
  switch (kind) {
    case Kind::kSubtract:
      return a - b;
    case Kind::kMultiply:
      return a * b;
    case Kind::kDivide:
      if (b == 0) throw NoFigure("it divides by a figure that is 0");
      return a / b;
    case Kind::kMin:
    case Kind::kMinOverPaths:
      return std::min(a, b);
    case Kind::kMax:
    case Kind::kMaxOverPaths:
      return std::max(a, b);
    default:
      return a + b;
  }
}

// Alike paths share a reference run: that on one is that on the other with their roles swapped.
std::optional<int> path_in_run(std::optional<int> path, const Run& run,
                               const std::string& variant) {
  const auto wanted = std::ranges::find(run.reference_for, variant, reference_name);
  if (wanted == run.reference_for.end()) return path;
  const int used = run.reference_for.front();
  if (path == *wanted) return used;
  return path == used ? *wanted : path;
}

}  // namespace

std::vector<double> Evaluator::sides(const Expectation& expectation, const std::string& case_name,
                                     const std::string& variant, std::uint32_t seed) const {
  const Scope scope = {&expectation, &index_.run_of(case_name, variant), variant, seed, 0};
  std::vector<double> values;
  values.reserve(expectation.check.sides.size());
  for (const Term& side : expectation.check.sides) values.push_back(value(side, scope));
  return values;
}

double Evaluator::value(const Term& term, const Scope& scope) const {
  const std::optional<int> path = term.each_path ? scope.path : term.path;
  switch (term.kind) {
    case Kind::kConstant:
      return term.value;
    case Kind::kMetric:
      return metric({term.name, path_in_run(path, *scope.run, scope.variant)}, scope);
    case Kind::kOfVariant:
    case Kind::kOfReference: {
      Scope other = scope;
      other.variant = term.kind == Kind::kOfVariant ? term.name : reference_name(path.value_or(0));
      other.run = &index_.run_of(scope.run->case_name, other.variant);
      return value(term.operands[0], other);
    }
    case Kind::kMinOverPaths:
    case Kind::kMaxOverPaths:
    case Kind::kSumOverPaths:
      return over_paths(term, scope);
    default: {
      const double left = value(term.operands[0], scope);
      return combine(term.kind, left, value(term.operands[1], scope));
    }
  }
}

double Evaluator::over_paths(const Term& term, Scope scope) const {
  scope.path = 0;
  double result = value(term.operands[0], scope);
  while (++scope.path < std::ssize(scope.run->setup.paths)) {
    result = combine(term.kind, result, value(term.operands[0], scope));
  }
  return result;
}

double Evaluator::metric(MetricQuery query, const Scope& scope) const {
  const std::string& variant = scope.variant;
  const RunResult* run = index_.result_of(*scope.run, scope.seed);
  if (run == nullptr)
    throw NoFigure(fmt::format("{} has no run with seed {}", variant, scope.seed));
  if (run->status == RunStatus::kNotRun) {
    throw VariantNotRun(fmt::format("{} was not run: {}", variant, run->reason));
  }
  if (run->status != RunStatus::kOk) {
    throw NoFigure(fmt::format("{}, seed {}, {}: {}", variant, scope.seed, status_name(run->status),
                               run->reason));
  }
  query.from_s = scope.expectation->from_s;
  query.to_s = scope.expectation->to_s;
  const std::optional<double> figure = evaluate_metric(run->measurement, query);
  if (!figure || std::isnan(*figure)) {
    throw NoFigure(fmt::format("{}, seed {}, has no {}", variant, scope.seed, query.name));
  }
  return *figure;
}

}  // namespace cbbr
