// SPDX-License-Identifier: GPL-2.0
// Checks with statistic = "mean".
#include <random>
#include <set>

#include "expect/comparison.h"
#include "expect/looks.h"
#include "made_up_experiment.h"

namespace cbbr {
namespace {

using enum CheckResult::Outcome;
using samples::Experiment;
using Names = std::set<std::string>;
using Counts = std::vector<std::size_t>;

// 9, 10 and 11 Mbit/s in turn. The interval reaches 5.73 to either side with 3 seeds (99%), 0.969
// with 9 (99%), and 0.31 with 30 (95%).
double around_ten(const Run& run) { return 9 + (run.seed - 1) % 3; }

// The same in the case of 10 Mbit/s; 10 more for each 10 more.
double around_the_rate(const Run& run) {
  return around_ten(run) - 10 + run.setup.paths[1].link.shape.rate_bps / 1e6;
}

Experiment on_means(const std::string& expect, const samples::Goodput& goodput = around_ten,
                    const std::string& rates = "['20Mbit']") {
  return Experiment("statistic = 'mean'\n" + expect, goodput, rates);
}

// Adds what is wanted until nothing is, and returns how many runs each round had.
Counts run_rounds(Experiment& experiment) {
  Counts rounds;
  for (;;) {
    const std::vector<Run> runs = runs_to_decide(experiment.scenario, experiment.results);
    if (runs.empty()) return rounds;
    rounds.push_back(runs.size());
    experiment.add(runs);
  }
}

CheckResult final_verdict(const std::string& expect) {
  Experiment experiment = on_means(expect);
  run_rounds(experiment);
  return experiment.verdict();
}

Names wanted(const Experiment& experiment) {
  Names names;
  for (const Run& run : runs_to_decide(experiment.scenario, experiment.results)) {
    names.insert(run.case_name + " " + run.variant.name);
  }
  return names;
}

CheckResult::Outcome short_outcome(const std::string& check, int repeats) {
  Experiment experiment = on_means(check);
  const std::string form = "short.repeats = " + std::to_string(repeats) + "\n";
  experiment.scenario = parse_scenario(form + experiment.scenario.text, "s.toml", {}, Form::kShort);
  EXPECT_EQ(wanted(experiment), Names{});
  return experiment.verdict().outcome;
}

TEST(ShortForm, AddsNoSeedsAndSkipsWhatItsOwnCannotDecide) {
  EXPECT_EQ(short_outcome("check = 'goodput >= 1Mbit'", 1), kSkipped);
  EXPECT_EQ(short_outcome("check = 'goodput >= 9Mbit'", 3), kSkipped);
  EXPECT_EQ(short_outcome("check = 'goodput >= 1Mbit'", 3), kMet);
  EXPECT_EQ(short_outcome("check = 'goodput >= 20Mbit'", 3), kMissed);
}

TEST(Looks, AreFewAndEndAtTheCap) {
  const auto seeds = [](std::size_t repeats, std::size_t cap) {
    Counts counts;
    for (const Look& look : plan_looks(repeats, cap)) counts.push_back(look.seeds);
    return counts;
  };
  EXPECT_EQ(seeds(1, 30), (Counts{3, 9, 30}));
  EXPECT_EQ(seeds(10, 30), (Counts{10, 30}));
  EXPECT_EQ(seeds(3, 100), (Counts{3, 9, 27, 100}));
  EXPECT_EQ(seeds(3, 4), (Counts{3, 4}));
  EXPECT_EQ(seeds(40, 30), Counts{40});
}

// The figure that docs/checks.md gives; one look alone would make it 2.5%.
TEST(Looks, MeetAMeanThatLiesOnItsThresholdInUnderThreeAndAHalfPercent) {
  constexpr int kTrials = 20'000;
  const Check check = {{Term{}, Term{}}, {Relation::kAtLeast}};
  std::mt19937 random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): the same draws each time.
  std::normal_distribution<double> noise;
  int met = 0;
  for (int trial = 0; trial < kTrials; ++trial) {
    std::vector<std::vector<double>> sides;
    for (const Look& look : plan_looks(3, kDefaultMaxRepeats)) {
      while (sides.size() < look.seeds) sides.push_back({noise(random), 0});
      const CheckResult::Outcome outcome = compare_means(check, sides, look.confidence).outcome;
      met += outcome == kMet ? 1 : 0;
      if (outcome != kUndecided) break;
    }
  }
  EXPECT_GT(met, 0.025 * kTrials);
  EXPECT_LT(met, 0.035 * kTrials);
}

TEST(Mean, AddsSeedsUntilTheIntervalDecides) {
  const auto expect = [](const std::string& check, const Counts& rounds, auto outcome) {
    Experiment experiment = on_means("check = '" + check + "'");
    EXPECT_EQ(run_rounds(experiment), rounds) << check;
    EXPECT_EQ(experiment.verdict().outcome, outcome) << check;
  };
  expect("goodput > 4Mbit", {}, kMet);
  expect("goodput > 16Mbit", {}, kMissed);
  expect("goodput > 9Mbit", {6}, kMet);
  expect("goodput <= 9Mbit", {6}, kMissed);
  expect("goodput > 9.1Mbit", {6, 21}, kMet);
  expect("goodput > 9.8Mbit", {6, 21}, kUndecided);
}

TEST(Mean, UndecidedAtTheCapFails) {
  const CheckResult check = final_verdict("max_repeats = 6\ncheck = 'goodput > 9.5Mbit'");
  EXPECT_EQ(check.expectation, "goodput > 9.5Mbit, on the mean of the seeds");
  EXPECT_EQ(check.measured,
            "10Mbit > 9.5Mbit (by 500kbit ±938.6kbit; 6 seeds, 95% interval); undecided, and "
            "max_repeats allows no more seeds");
  EXPECT_TRUE(any_missed({check}));
}

TEST(Mean, WithoutTheSeedsItIsUndecidedAndSaysHowToGetThem) {
  const CheckResult check = on_means("check = 'goodput > 9Mbit'").verdict();
  EXPECT_EQ(check.outcome, kUndecided);
  EXPECT_CONTAINS(check.measured, "give jobs and merge --repeats 30");
}

TEST(Mean, PairsTheSidesBySeed) {
  const Experiment experiment =
      on_means("check = \"goodput > goodput of 'lia'\"", [](const cbbr::Run& run) {
        return 10.0 * run.seed + (run.variant.cc == "lia" ? 0 : 1 + 0.01 * run.seed);
      });
  EXPECT_EQ(experiment.verdict().outcome, kMet);
}

TEST(Mean, SeedsThatAgreeDecideEvenOnTheThreshold) {
  EXPECT_EQ(on_means("check = 'goodput >= 0.9 F'", samples::usual_goodput).verdict().outcome, kMet);
  EXPECT_EQ(on_means("check = 'goodput > 0.9 F'", samples::usual_goodput).verdict().outcome,
            kMissed);
}

TEST(Mean, FewerThanThreeSeedsDecideNothing) {
  Experiment experiment = on_means("check = 'goodput > 0'", samples::usual_goodput);
  experiment.scenario.seeds = {1, 2};
  experiment.results.runs.clear();
  experiment.add(plan_runs(experiment.scenario));
  experiment.scenario.expectations[0].max_repeats = 2;
  EXPECT_EQ(experiment.verdict().outcome, kUndecided);
  EXPECT_EQ(run_rounds(experiment), Counts{});
  experiment.scenario.expectations[0].max_repeats = 30;
  EXPECT_EQ(run_rounds(experiment), Counts{1});
  EXPECT_EQ(experiment.verdict().outcome, kMet);
}

TEST(Mean, AChainNeedsEveryLinkAndFallsWithOne) {
  EXPECT_EQ(final_verdict("check = '9Mbit < goodput < 11Mbit'").outcome, kMet);
  EXPECT_EQ(final_verdict("check = '9Mbit < goodput < 10.1Mbit'").outcome, kUndecided);
  EXPECT_EQ(final_verdict("check = 'goodput > 10Mbit and goodput < 9Mbit'").outcome, kMissed);
}

TEST(Mean, WantsOnlyWhatAnUndecidedCheckReads) {
  const auto wanted_by = [](const std::string& check) {
    return wanted(on_means("check = \"" + check + "\"\n[[expect]]\ncheck = 'goodput < bbr_sum'",
                           around_the_rate, "['10Mbit', '30Mbit']"));
  };
  EXPECT_EQ(wanted_by("goodput > 29Mbit"), Names{"rate=30Mbit cbbr+arp"});
  EXPECT_EQ(wanted_by("goodput of 'lia' + bbr[2] > 59Mbit"),
            (Names{"rate=30Mbit lia", "rate=30Mbit tcp-bbr-path2"}));
  // In this case the paths are alike.
  EXPECT_EQ(wanted_by("goodput of bbr[2] > 9Mbit"), Names{"rate=10Mbit tcp-bbr-path1"});
}

TEST(Mean, SeedsThatOneCheckAddsLeaveTheOthersAlone) {
  Experiment experiment = on_means(
      "check = ['goodput > 4Mbit', 'goodput > 9Mbit', 'goodput > 8Mbit']\n"
      "[[expect]]\ncheck = 'goodput < 12Mbit'",
      [](const cbbr::Run& run) { return run.seed <= 3 ? around_ten(run) : 20; });
  const std::vector<CheckResult> before = experiment.checks();
  EXPECT_EQ(run_rounds(experiment), Counts{6});
  EXPECT_EQ(experiment.checks().at(0), before.at(0));
  EXPECT_EQ(experiment.checks().at(3), before.at(3));
}

TEST(Mean, OverCasesEachSeedGivesOneMean) {
  Experiment experiment = on_means("over = 'mean'\ncheck = 'goodput > 19Mbit'", around_the_rate,
                                   "['10Mbit', '30Mbit']");
  EXPECT_EQ(run_rounds(experiment), Counts{12});
  EXPECT_EQ(experiment.verdict().measured,
            "20Mbit > 19Mbit (by 1Mbit ±968.6kbit; 9 seeds, 99% interval)");
}

TEST(Mean, AFractionWaitsOnlyForCasesThatCanTipIt) {
  const auto expect = [](const std::string& fraction, const Counts& rounds, auto outcome) {
    Experiment experiment = on_means("check = 'goodput > 20Mbit'\nfraction = '" + fraction + "'",
                                     around_the_rate, "['10Mbit', '20Mbit', '30Mbit', '40Mbit']");
    EXPECT_EQ(run_rounds(experiment), rounds) << fraction;
    EXPECT_EQ(experiment.verdict().outcome, outcome) << fraction;
    EXPECT_CONTAINS(experiment.verdict().measured, "holds in 2 of 4, 1 undecided");
  };
  expect("50%", {}, kMet);
  expect("75%", {6, 21}, kUndecided);
  expect("76%", {}, kMissed);
}

TEST(Mean, AKnownGapExcusesAnUndecidedCheck) {
  const CheckResult check = final_verdict("known_gap = 'g'\ncheck = 'goodput > 10Mbit'");
  EXPECT_EQ(check.outcome, kKnownGap);
  EXPECT_CONTAINS(check.measured, "30 seeds, 95% interval); undecided");
}

TEST(Mean, AnAddedRunThatFailsIsAMissAndEndsTheRepeats) {
  Experiment experiment = on_means("check = 'goodput > 10Mbit'");
  experiment.add(runs_to_decide(experiment.scenario, experiment.results));
  experiment.results.runs.back().status = RunStatus::kFailed;
  EXPECT_EQ(experiment.verdict().outcome, kMissed);
  EXPECT_EQ(wanted(experiment), Names{});
}

TEST(Mean, NothingIsAddedForAVariantThatWasLeftOut) {
  Experiment experiment = on_means("check = \"goodput > goodput of 'lia'\"");
  std::erase_if(experiment.results.runs, [](const auto& run) { return run.variant == "lia"; });
  EXPECT_EQ(experiment.verdict().outcome, kMissed);
  EXPECT_EQ(wanted(experiment), Names{});
}

TEST(Mean, RefusesWhatCannotBeMeant) {
  const auto refusal = [](const std::string& expect) {
    return test::error_of([&] { Experiment{expect}; });
  };
  EXPECT_CONTAINS(refusal("max_repeats = 9\ncheck = 'stall < 1s'"), "only a mean adds seeds");
  EXPECT_CONTAINS(refusal("statistic = 'mean'\nmax_repeats = 2\ncheck = 'stall < 1s'"),
                  "from 3 to");
  EXPECT_CONTAINS(refusal("statistic = 'mean'\ncheck = 'stall == 1s'"), "give a range");
  EXPECT_CONTAINS(refusal("statistic = 'maen'\ncheck = 'stall < 1s'"), "'mean'");
  EXPECT_CONTAINS(
      test::error_of([] {
        samples::parse(std::string("repeats = 9\n") + samples::kPath +
                       "[expect]\nstatistic = 'mean'\nmax_repeats = 5\ncheck = 'F > 0'");
      }),
      "below repeats = 9");
}

}  // namespace
}  // namespace cbbr
