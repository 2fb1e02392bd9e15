// SPDX-License-Identifier: GPL-2.0
#include "expect/judge.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <span>

#include "expect/evaluator.h"

namespace cbbr {
namespace {

using Outcome = CheckResult::Outcome;

// Spares a threshold that is met exactly, such as 36 of 40 cases, from rounding.
constexpr double kTolerance = 1e-9;

struct Verdict {
  Outcome outcome = Outcome::kMissed;
  std::string measured;
  bool has_figure = true;
};

// Mainline has had MPTCP since 5.6; the out-of-tree stack ended at 5.4.
std::string_view kernel_kind(const std::string& release) {
  char* rest = nullptr;
  const long major = std::strtol(release.c_str(), &rest, 10);
  const long minor = *rest == '.' ? std::strtol(rest + 1, nullptr, 10) : 0;
  return std::pair(major, minor) < std::pair(5L, 6L) ? "v0.94" : "mainline";
}

int compare(double a, double b) {
  if (a == b || std::abs(a - b) <= kTolerance * std::min(std::abs(a), std::abs(b))) return 0;
  return a < b ? -1 : 1;
}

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

// The figures with the relations that they really have: "0.9 < 1.25 > 1.1".
Verdict compare_sides(const Check& check, const std::vector<double>& sides) {
  Verdict verdict{Outcome::kMet, format_quantity({sides[0], check.sides[0].dimension})};
  for (std::size_t i = 1; i < sides.size(); ++i) {
    const int order = compare(sides[i - 1], sides[i]);
    if (!holds(check.relations[i - 1], order)) verdict.outcome = Outcome::kMissed;
    const std::string_view sign = check.relations[i - 1] == Relation::kAnd
                                      ? "and"
                                      : std::string_view("<=>").substr(order + 1, 1);
    verdict.measured +=
        fmt::format(" {} {}", sign, format_quantity({sides[i], check.sides[i].dimension}));
  }
  return verdict;
}

// On the mean of each side over `cases`, which may be just one.
Verdict judge_mean(const Evaluator& evaluator, const Expectation& expectation,
                   std::span<const std::string> cases, const std::string& variant) {
  std::vector<double> means(expectation.check.sides.size());
  for (const std::string& name : cases) {
    try {
      const std::vector<double> sides = evaluator.sides(expectation, name, variant);
      for (std::size_t i = 0; i < sides.size(); ++i) {
        means[i] += sides[i] / static_cast<double>(cases.size());
      }
    } catch (const VariantNotRun& why) {
      return {Outcome::kSkipped, why.what(), false};
    } catch (const NoFigure& why) {
      return {Outcome::kMissed, (cases.size() > 1 ? name + ": " : "") + why.what(), false};
    }
  }
  return compare_sides(expectation.check, means);
}

// A case without a figure counts against the check.
Verdict judge_fraction(const Evaluator& evaluator, const Expectation& expectation,
                       const std::string& variant) {
  constexpr std::size_t kMissesShown = 5;
  std::vector<std::string> misses;
  Verdict whole;
  for (const std::string& name : expectation.cases) {
    Verdict one = judge_mean(evaluator, expectation, {&name, 1}, variant);
    if (one.outcome == Outcome::kSkipped) return one;
    if (one.outcome == Outcome::kMissed) misses.push_back(name + ": " + one.measured);
    whole.has_figure = whole.has_figure && one.has_figure;
  }
  const std::size_t all = expectation.cases.size();
  const std::size_t met = all - misses.size();
  if (compare(static_cast<double>(met), expectation.fraction * static_cast<double>(all)) >= 0) {
    whole.outcome = Outcome::kMet;
  }
  whole.measured = fmt::format("holds in {} of {}", met, all);
  if (misses.size() > kMissesShown) {
    misses.resize(kMissesShown);
    misses.emplace_back("...");
  }
  if (!misses.empty()) whole.measured += fmt::format(" (not {})", fmt::join(misses, "; "));
  return whole;
}

std::string describe(const Expectation& expectation) {
  std::string text = (expectation.name.empty() ? "" : expectation.name + ": ") + expectation.text;
  if (expectation.from_s) text += fmt::format(" from {}s", *expectation.from_s);
  if (expectation.to_s) text += fmt::format(" to {}s", *expectation.to_s);
  if (expectation.over == Over::kMean) text += ", on the mean";
  if (expectation.fraction < 1) {
    text += fmt::format(", in {} of the cases",
                        format_quantity({expectation.fraction, Dimension::kFraction}));
  }
  return text;
}

// A known gap excuses a figure that falls short, but never a run that broke.
void apply_known_gap(const std::string& gap, Verdict& verdict) {
  if (gap.empty() || !verdict.has_figure) return;
  if (verdict.outcome == Outcome::kMissed) {
    verdict.outcome = Outcome::kKnownGap;
    verdict.measured += fmt::format(" (known gap: {})", gap);
  } else {
    verdict.measured += fmt::format(" (listed as a known gap: {})", gap);
  }
}

}  // namespace

std::vector<CheckResult> judge(const Scenario& scenario, const Results& results) {
  const Evaluator evaluator(scenario, results);
  std::vector<CheckResult> checks;
  for (const Expectation& expectation : scenario.expectations) {
    const std::vector<std::string>& cases = expectation.cases;
    const std::string together =
        cases.size() == 1 ? cases.front() : fmt::format("{} cases", cases.size());
    for (const std::string& variant : expectation.variants) {
      const auto record = [&](const std::string& case_name, Verdict verdict) {
        apply_known_gap(expectation.known_gap, verdict);
        checks.push_back(
            {case_name, variant, describe(expectation), verdict.measured, verdict.outcome});
      };
      if (!expectation.kernel.empty() && expectation.kernel != kernel_kind(results.kernel)) {
        record(together, {Outcome::kSkipped, "only for " + expectation.kernel, false});
      } else if (expectation.over == Over::kMean) {
        record(together, judge_mean(evaluator, expectation, cases, variant));
      } else if (expectation.fraction < 1) {
        record(together, judge_fraction(evaluator, expectation, variant));
      } else {
        for (const std::string& name : cases) {
          record(name, judge_mean(evaluator, expectation, {&name, 1}, variant));
        }
      }
    }
  }
  return checks;
}

bool any_missed(const std::vector<CheckResult>& checks) {
  return std::ranges::count(checks, Outcome::kMissed, &CheckResult::outcome) != 0;
}

}  // namespace cbbr
