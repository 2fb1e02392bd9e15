// SPDX-License-Identifier: GPL-2.0
#include "expect/comparison.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "results/mean_interval.h"

namespace cbbr {
namespace {

using Outcome = CheckResult::Outcome;

constexpr double kTolerance = 1e-9;

bool holds(Relation relation, int order) {
  switch (relation) {
    case Relation::kLess:
      return order < 0;
    case Relation::kAtMost:
      return order <= 0;
    case Relation::kAtLeast:
      return order >= 0;
    case Relation::kGreater:
      return order > 0;
    case Relation::kEqual:
      return order == 0;
    case Relation::kAnd:
      break;
  }
  return true;
}

Outcome decide(Relation relation, MeanInterval difference) {
  const bool at_low_end = holds(relation, compare(difference.mean, difference.margin));
  const bool at_high_end = holds(relation, compare(difference.mean, -difference.margin));
  if (at_low_end != at_high_end) return Outcome::kUndecided;
  return at_low_end ? Outcome::kMet : Outcome::kMissed;
}

// A 0 goes without its unit.
std::string format_difference(MeanInterval difference, const Term& left, const Term& right) {
  const Dimension dimension =
      left.dimension == Dimension::kNumber ? right.dimension : left.dimension;
  return fmt::format("{} ±{}", format_quantity({std::abs(difference.mean), dimension}),
                     format_quantity({difference.margin, dimension}));
}

}  // namespace

int compare(double a, double b) {
  if (a == b || std::abs(a - b) <= kTolerance * std::min(std::abs(a), std::abs(b))) return 0;
  return a < b ? -1 : 1;
}

Comparison compare_sides(const Check& check, const std::vector<double>& sides) {
  Comparison result{Outcome::kMet, format_quantity({sides[0], check.sides[0].dimension})};
  for (std::size_t i = 1; i < sides.size(); ++i) {
    const int order = compare(sides[i - 1], sides[i]);
    if (!holds(check.relations[i - 1], order)) result.outcome = Outcome::kMissed;
    const std::string_view sign = check.relations[i - 1] == Relation::kAnd
                                      ? "and"
                                      : std::string_view("<=>").substr(order + 1, 1);
    result.measured +=
        fmt::format(" {} {}", sign, format_quantity({sides[i], check.sides[i].dimension}));
  }
  return result;
}

Comparison compare_means(const Check& check, std::span<const std::vector<double>> sides_by_seed,
                         double confidence) {
  const std::size_t seeds = sides_by_seed.size();
  std::vector<double> means(check.sides.size());
  for (const std::vector<double>& sides : sides_by_seed) {
    for (std::size_t i = 0; i < sides.size(); ++i)
      means[i] += sides[i] / static_cast<double>(seeds);
  }
  Comparison result = {Outcome::kUndecided, compare_sides(check, means).measured};
  if (seeds == 1) return {Outcome::kUndecided, result.measured + " (1 seed)"};

  std::vector<Outcome> outcomes;
  std::vector<std::string> gaps;
  for (std::size_t i = 0; i < check.relations.size(); ++i) {
    if (check.relations[i] == Relation::kAnd) continue;
    std::vector<double> differences;
    for (const std::vector<double>& sides : sides_by_seed) {
      differences.push_back(compare(sides[i], sides[i + 1]) == 0 ? 0 : sides[i] - sides[i + 1]);
    }
    const MeanInterval difference = mean_interval(differences, confidence);
    outcomes.push_back(decide(check.relations[i], difference));
    gaps.push_back(format_difference(difference, check.sides[i], check.sides[i + 1]));
  }
  if (std::ranges::count(outcomes, Outcome::kMissed) != 0) result.outcome = Outcome::kMissed;
  if (std::ranges::count(outcomes, Outcome::kMet) == std::ssize(outcomes)) {
    result.outcome = Outcome::kMet;
  }
  result.measured += fmt::format(" (by {}; {} seeds, {:g}% interval)", fmt::join(gaps, " and "),
                                 seeds, 100 * confidence);
  return result;
}

}  // namespace cbbr
