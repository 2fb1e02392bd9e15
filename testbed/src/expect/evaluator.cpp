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

}  // namespace

Evaluator::Evaluator(const Scenario& scenario, const Results& results) : scenario_(scenario) {
  // Going by id, a result from before an edit of the scenario cannot answer for it.
  std::map<std::string_view, const RunResult*> by_id;
  for (const RunResult& result : results.runs) by_id[result.id] = &result;
  for (const Run& run : plan_runs(scenario)) {
    const auto found = by_id.find(run.id);
    const RunResult* result = found == by_id.end() ? nullptr : found->second;
    runs_[{run.case_name, run.variant.name, run.seed}] = result;
    for (const int path : run.reference_for) {
      runs_[{run.case_name, reference_name(path), run.seed}] = result;
      stand_ins_[{run.case_name, reference_name(path)}] = {path, run.reference_for.front()};
    }
  }
}

std::vector<double> Evaluator::sides(const Expectation& expectation, const std::string& case_name,
                                     const std::string& variant) const {
  const Case& in_case = *std::ranges::find(scenario_.cases, case_name, &Case::name);
  std::vector<double> medians;
  for (const Term& side : expectation.check.sides) {
    std::vector<double> values;
    for (const std::uint32_t seed : scenario_.seeds) {
      values.push_back(value(side, {&expectation, &in_case, variant, seed, 0}));
    }
    medians.push_back(spread_of(values).value_or(Spread{}).median);
  }
  return medians;
}

double Evaluator::value(const Term& term, const Scope& scope) const {
  const std::optional<int> path = term.each_path ? scope.path : term.path;
  switch (term.kind) {
    case Kind::kConstant:
      return term.value;
    case Kind::kMetric:
      return metric({term.name, path}, scope.variant, scope);
    case Kind::kOfVariant:
    case Kind::kOfReference: {
      Scope other = scope;
      other.variant = term.kind == Kind::kOfVariant ? term.name : reference_name(path.value_or(0));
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
  while (++scope.path < std::ssize(scope.in_case->setup.paths)) {
    result = combine(term.kind, result, value(term.operands[0], scope));
  }
  return result;
}

double Evaluator::metric(MetricQuery query, const std::string& variant, const Scope& scope) const {
  const RunResult* run = runs_.at({scope.in_case->name, variant, scope.seed});
  if (run == nullptr)
    throw NoFigure(fmt::format("{} has no run with seed {}", variant, scope.seed));
  if (run->status == RunStatus::kNotRun) {
    throw VariantNotRun(fmt::format("{} was not run: {}", variant, run->reason));
  }
  if (run->status != RunStatus::kOk) {
    throw NoFigure(fmt::format("{}, seed {}, {}: {}", variant, scope.seed, status_name(run->status),
                               run->reason));
  }
  // The two paths are alike, so the run on one is the run on the other with their roles swapped.
  if (const auto found = stand_ins_.find({scope.in_case->name, variant});
      found != stand_ins_.end()) {
    const auto [wanted, used] = found->second;
    if (query.path == wanted) {
      query.path = used;
    } else if (query.path == used) {
      query.path = wanted;
    }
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
