// SPDX-License-Identifier: GPL-2.0
#include "expect/judge.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <set>
#include <span>

#include "expect/comparison.h"
#include "expect/evaluator.h"
#include "expect/looks.h"
#include "plan/plan.h"

namespace cbbr {
namespace {

using Outcome = CheckResult::Outcome;
using Cases = std::span<const std::string>;
using Sides = std::vector<double>;
using SeededRuns = std::vector<std::pair<const Run*, std::uint32_t>>;

struct Verdict : Comparison {
  bool has_figure = true;
  SeededRuns wanted = {};  // What would let an undecided check look again.
};

// Mainline has had MPTCP since 5.6; the out-of-tree stack ended at 5.4.
std::string_view kernel_kind(const std::string& release) {
  char* rest = nullptr;
  const long major = std::strtol(release.c_str(), &rest, 10);
  const long minor = *rest == '.' ? std::strtol(rest + 1, nullptr, 10) : 0;
  return std::pair(major, minor) < std::pair(5L, 6L) ? "v0.94" : "mainline";
}

// One expectation, for one of its variants.
class Hearing {
 public:
  Hearing(const Scenario& scenario, const RunIndex& index, const Expectation& expectation,
          const std::string& variant)
      : seeds_(scenario.seeds), index_(index), expectation_(expectation), variant_(variant) {}

  // On the mean of each side over `cases`, which may be just one.
  [[nodiscard]] Verdict judge_together(Cases cases) const {
    try {
      if (expectation_.statistic == Statistic::kEach) return on_each_seed(cases);
      return expectation_.statistic == Statistic::kMean ? on_means(cases) : on_medians(cases);
    } catch (const VariantNotRun& why) {
      return {{Outcome::kSkipped, why.what()}, false};
    } catch (const NoFigure& why) {
      return {{Outcome::kMissed, why.what()}, false};
    }
  }

  // A case without a figure counts against the check. Undecided ones matter only if they could tip
  // the count.
  [[nodiscard]] Verdict judge_fraction() const {
    constexpr std::size_t kMissesShown = 5;
    std::vector<std::string> not_met;
    std::size_t undecided = 0;
    Verdict whole;
    for (const std::string& name : expectation_.cases) {
      Verdict one = judge_together({&name, 1});
      if (one.outcome == Outcome::kSkipped) return one;
      if (one.outcome != Outcome::kMet) not_met.push_back(name + ": " + one.measured);
      if (one.outcome == Outcome::kUndecided) ++undecided;
      whole.has_figure = whole.has_figure && one.has_figure;
      whole.wanted.insert(whole.wanted.end(), one.wanted.begin(), one.wanted.end());
    }
    const std::size_t met = expectation_.cases.size() - not_met.size();
    if (are_enough(met + undecided)) whole.outcome = Outcome::kUndecided;
    if (are_enough(met)) whole.outcome = Outcome::kMet;
    if (whole.outcome != Outcome::kUndecided) whole.wanted.clear();

    whole.measured = fmt::format("holds in {} of {}", met, expectation_.cases.size());
    if (undecided > 0) whole.measured += fmt::format(", {} undecided", undecided);
    if (not_met.size() > kMissesShown) {
      not_met.resize(kMissesShown);
      not_met.emplace_back("...");
    }
    if (!not_met.empty()) whole.measured += fmt::format(" (not {})", fmt::join(not_met, "; "));
    return whole;
  }

 private:
  [[nodiscard]] bool are_enough(std::size_t cases) const {
    const auto all = static_cast<double>(expectation_.cases.size());
    return compare(static_cast<double>(cases), expectation_.fraction * all) >= 0;
  }

  [[nodiscard]] std::uint32_t nth_seed(std::size_t n) const {
    return seeds_.front() + static_cast<std::uint32_t>(n);
  }

  [[nodiscard]] Sides sides_in(const std::string& case_name, std::uint32_t seed) const {
    return Evaluator(index_).sides(expectation_, case_name, variant_, seed);
  }

  [[nodiscard]] Sides mean_over(Cases cases, const auto& sides_of_case) const {
    Sides means(expectation_.check.sides.size());
    for (const std::string& name : cases) {
      try {
        const Sides sides = sides_of_case(name);
        for (std::size_t i = 0; i < sides.size(); ++i) {
          means[i] += sides[i] / static_cast<double>(cases.size());
        }
      } catch (const VariantNotRun&) {
        throw;
      } catch (const NoFigure& why) {
        throw NoFigure((cases.size() > 1 ? name + ": " : "") + why.what());
      }
    }
    return means;
  }

  [[nodiscard]] Sides medians_in(const std::string& case_name) const {
    std::vector<std::vector<double>> values(expectation_.check.sides.size());
    for (const std::uint32_t seed : seeds_) {
      const Sides sides = sides_in(case_name, seed);
      for (std::size_t i = 0; i < sides.size(); ++i) values[i].push_back(sides[i]);
    }
    Sides medians;
    for (const auto& side : values) medians.push_back(spread_of(side).value_or(Spread{}).median);
    return medians;
  }

  [[nodiscard]] Verdict on_medians(Cases cases) const {
    const auto medians = [&](const std::string& name) { return medians_in(name); };
    return {compare_sides(expectation_.check, mean_over(cases, medians))};
  }

  // Shows the first seed that misses. A run that broke counts before any figure.
  [[nodiscard]] Verdict on_each_seed(Cases cases) const {
    std::vector<Verdict> by_seed;
    for (const std::uint32_t seed : seeds_) {
      const auto sides = [&](const std::string& name) { return sides_in(name, seed); };
      by_seed.push_back({compare_sides(expectation_.check, mean_over(cases, sides))});
      by_seed.back().measured += fmt::format(" (seed {})", seed);
    }
    const auto miss = std::ranges::find(by_seed, Outcome::kMissed, &Verdict::outcome);
    return miss != by_seed.end() ? *miss : by_seed.front();
  }

  // The first look that decides stands, even if other checks have added more seeds since. So a
  // verdict depends neither on those, nor on where an experiment was interrupted.
  [[nodiscard]] Verdict on_means(Cases cases) const {
    std::vector<Sides> by_seed;
    const auto read_up_to = [&](std::size_t seeds) {
      while (by_seed.size() < seeds) {
        const std::uint32_t seed = nth_seed(by_seed.size());
        by_seed.push_back(mean_over(cases, [&](const auto& name) { return sides_in(name, seed); }));
      }
    };
    read_up_to(seeds_.size());

    const std::vector<Look> looks = plan_looks(seeds_.size(), expectation_.max_repeats);
    Verdict verdict = {compare_means(expectation_.check, by_seed, looks.front().confidence)};
    for (const Look& look : looks) {
      if (look.seeds < kFewestRepeatsForMean) {
        return undecided(verdict, fmt::format("a mean needs {} seeds", kFewestRepeatsForMean));
      }
      verdict.wanted = absent_runs(cases, look.seeds);
      if (!verdict.wanted.empty()) {
        return undecided(verdict,
                         fmt::format("it needs more seeds: give jobs and merge --repeats {}",
                                     looks.back().seeds));
      }
      read_up_to(look.seeds);
      verdict = {compare_means(expectation_.check, by_seed, look.confidence)};
      if (verdict.outcome != Outcome::kUndecided) return verdict;
    }
    return undecided(verdict, "max_repeats allows no more seeds");
  }

  static Verdict undecided(Verdict verdict, std::string_view why) {
    verdict.outcome = Outcome::kUndecided;
    verdict.measured += fmt::format("; undecided, and {}", why);
    return verdict;
  }

  // Those that the check reads with the first `seeds` seeds, beyond the scenario's own.
  [[nodiscard]] SeededRuns absent_runs(Cases cases, std::size_t seeds) const {
    SeededRuns absent;
    for (const std::string& name : cases) {
      for (const Run& run : index_.runs_of(name)) {
        if (!reads_run(expectation_.check, variant_, run)) continue;
        for (std::size_t n = seeds_.size(); n < seeds; ++n) {
          if (index_.result_of(run, nth_seed(n)) == nullptr) absent.emplace_back(&run, nth_seed(n));
        }
      }
    }
    return absent;
  }

  const std::vector<std::uint32_t>& seeds_;
  const RunIndex& index_;
  const Expectation& expectation_;
  const std::string& variant_;
};

// Each with the name of the case, or cases, that it is about.
std::vector<std::pair<std::string, Verdict>> verdicts(const Hearing& hearing,
                                                      const Expectation& expectation,
                                                      const std::string& kernel) {
  const std::vector<std::string>& cases = expectation.cases;
  const std::string together =
      cases.size() == 1 ? cases.front() : fmt::format("{} cases", cases.size());
  if (!expectation.kernel.empty() && expectation.kernel != kernel_kind(kernel)) {
    return {{together, {{Outcome::kSkipped, "only for " + expectation.kernel}, false}}};
  }
  if (expectation.over == Over::kMean) return {{together, hearing.judge_together(cases)}};
  if (expectation.fraction < 1) return {{together, hearing.judge_fraction()}};
  std::vector<std::pair<std::string, Verdict>> each;
  each.reserve(cases.size());
  for (const std::string& name : cases) each.emplace_back(name, hearing.judge_together({&name, 1}));
  return each;
}

std::string describe(const Expectation& expectation) {
  std::string text = (expectation.name.empty() ? "" : expectation.name + ": ") + expectation.text;
  if (expectation.from_s) text += fmt::format(" from {}s", *expectation.from_s);
  if (expectation.to_s) text += fmt::format(" to {}s", *expectation.to_s);
  if (expectation.statistic == Statistic::kMean) {
    text += expectation.over == Over::kMean ? ", on the mean of cases and seeds"
                                            : ", on the mean of the seeds";
  } else if (expectation.over == Over::kMean) {
    text += ", on the mean";
  }
  if (expectation.statistic == Statistic::kEach) text += ", with every seed";
  if (expectation.fraction < 1) {
    text += fmt::format(", in {} of the cases",
                        format_quantity({expectation.fraction, Dimension::kFraction}));
  }
  return text;
}

// A known gap excuses a figure that falls short, or may do so, but never a run that broke.
void apply_known_gap(const std::string& gap, Verdict& verdict) {
  if (gap.empty() || !verdict.has_figure) return;
  if (verdict.outcome == Outcome::kMet) {
    verdict.measured += fmt::format(" (listed as a known gap: {})", gap);
  } else {
    verdict.outcome = Outcome::kKnownGap;
    verdict.measured += fmt::format(" (known gap: {})", gap);
  }
}

}  // namespace

std::vector<CheckResult> judge(const Scenario& scenario, const Results& results) {
  const RunIndex index(scenario, results);
  std::vector<CheckResult> checks;
  for (const Expectation& expectation : scenario.expectations) {
    for (const std::string& variant : expectation.variants) {
      const Hearing hearing(scenario, index, expectation, variant);
      for (auto& [case_name, verdict] : verdicts(hearing, expectation, results.kernel)) {
        if (scenario.shortened && verdict.outcome == Outcome::kUndecided) {
          verdict.outcome = Outcome::kSkipped;
        } else {
          apply_known_gap(expectation.known_gap, verdict);
        }
        checks.push_back(
            {case_name, variant, describe(expectation), verdict.measured, verdict.outcome});
      }
    }
  }
  return checks;
}

std::vector<Run> runs_to_decide(const Scenario& scenario, const Results& results) {
  const RunIndex index(scenario, results);
  std::set<SeededRuns::value_type> seen;
  std::vector<Run> runs;
  for (const Expectation& expectation : scenario.expectations) {
    if (expectation.statistic != Statistic::kMean) continue;
    for (const std::string& variant : expectation.variants) {
      const Hearing hearing(scenario, index, expectation, variant);
      for (const auto& [case_name, verdict] : verdicts(hearing, expectation, results.kernel)) {
        for (const auto& [run, seed] : verdict.wanted) {
          if (seen.emplace(run, seed).second) runs.push_back(with_seed(*run, seed));
        }
      }
    }
  }
  return runs;
}

bool any_missed(const std::vector<CheckResult>& checks) {
  return std::ranges::any_of(checks, &CheckResult::fails);
}

}  // namespace cbbr
