// SPDX-License-Identifier: GPL-2.0
#include "expect/judge.h"

#include <map>

#include "made_up_experiment.h"

namespace cbbr {
namespace {

using enum CheckResult::Outcome;
using samples::Experiment;
using samples::usual_goodput;

CheckResult verdict(const std::string& check) {
  return Experiment("check = \"" + check + "\"").verdict();
}

// cbbr gets 1 Mbit/s less than path 2's rate; lia always gets 6.
Experiment over_four_cases(const std::string& expect) {
  return Experiment(
      expect,
      [](const Run& run) {
        return run.variant.cc == "lia" ? 6 : run.setup.paths[1].link.shape.rate_bps / 1e6 - 1;
      },
      "['2Mbit', '4Mbit', '8Mbit', '22Mbit']");
}

TEST(Judge, ComputesEveryKindOfTerm) {
  const std::map<std::string, std::string> figures = {
      {"F", "20Mbit"},
      {"bbr[1]", "10Mbit"},
      {"bbr_sum", "30Mbit"},
      {"goodput / goodput of 'lia'", "3"},
      {"(goodput - wire_rate[2]) of 'lia'", "1.5Mbit"},
      {"wire_rate[2] of bbr[2]", "15Mbit"},
      {"(goodput - goodput of 'lia') of bbr[1]", "4Mbit"},
      {"min_path(wire_rate[i] of bbr[i])", "2.5Mbit"},
      {"F - bbr[1] - 1Mbit + 2 * goodput", "45Mbit"},
      {"goodput / 0.5 F", "1.8"},
      {"min(F, goodput, bbr[2]) + max(bbr[1], 1Mbit)", "28Mbit"},
      {"min_path(wire_rate[i] / bbr[i])", "0.45"},
      {"max_path(wire_rate[i] / F)", "0.675"},
      {"sum_path(wire_rate[i])", "18Mbit"}};
  for (const auto& [term, figure] : figures) {
    EXPECT_EQ(verdict(term + " > 0").measured, figure + " > 0") << term;
  }
}

TEST(Judge, AReferenceRunThatAlikePathsShareAnswersForEachOfThem) {
  // The one run is on path 1, and its made-up figures there are 2.5, against 7.5 on the other.
  const Experiment experiment(
      "check = ['max_path(wire_rate[i] of bbr[i]) > 0', 'wire_rate[1] of bbr[2] > 0']",
      usual_goodput, "['10Mbit']");
  ASSERT_EQ(experiment.results.runs.size(), 9U);
  EXPECT_EQ(experiment.checks().at(0).measured, "2.5Mbit > 0");
  EXPECT_EQ(experiment.checks().at(1).measured, "7.5Mbit > 0");
}

TEST(Judge, OneBadSeedMissesACheckOfEachButNotOfTheMedian) {
  const auto second_is_low = [](const cbbr::Run& run) { return run.seed == 2 ? 5 : 18; };
  const std::string each = "statistic = 'each'\n";
  EXPECT_EQ(Experiment("check = 'goodput > 9Mbit'", second_is_low).verdict().outcome, kMet);
  EXPECT_EQ(Experiment(each + "check = 'goodput > 4Mbit'", second_is_low).verdict().outcome, kMet);
  const CheckResult miss = Experiment(each + "check = 'goodput > 9Mbit'", second_is_low).verdict();
  EXPECT_EQ(miss.outcome, kMissed);
  EXPECT_EQ(miss.measured, "5Mbit < 9Mbit (seed 2)");
}

TEST(Judge, EachRelationCanHoldAndFail) {
  for (const char* check : {"goodput >= 0.9 F", "goodput <= 0.9 F", "goodput == 18Mbit",
                            "bbr[1] < goodput < F", "F > goodput and goodput / F < 1"}) {
    EXPECT_EQ(verdict(check).outcome, kMet) << check;
  }
  for (const char* check : {"goodput >= 0.901 F", "goodput <= 0.899 F", "goodput == F",
                            "goodput > 0.9 F", "goodput < 0.9 F", "bbr[1] < F < goodput",
                            "F < goodput and goodput > 0", "goodput > 0 and F < goodput"}) {
    EXPECT_EQ(verdict(check).outcome, kMissed) << check;
  }
  EXPECT_EQ(verdict("0.95 <= goodput / F <= 1.05").measured, "0.95 > 0.9 < 1.05");
}

TEST(Judge, TakesTheMedianOverSeeds) {
  const Experiment experiment("check = 'goodput > 0'", [](const cbbr::Run& run) {
    return std::vector<double>{90, 1, 7}[run.seed - 1];
  });
  EXPECT_EQ(experiment.verdict().measured, "7Mbit > 0");
}

TEST(Judge, AWindowAppliesToTheReferenceToo) {
  Experiment experiment("from = '1s'\nto = '2s'\ncheck = 'goodput < F'");
  for (RunResult& run : experiment.results.runs) {
    for (int bin = 10; bin < 20; ++bin) run.measurement.flows[0].delivered_bytes[bin] /= 2;
  }
  EXPECT_EQ(experiment.verdict().measured, "9Mbit < 10Mbit");
  EXPECT_EQ(experiment.verdict().expectation, "goodput < F from 1s to 2s");
}

TEST(Judge, GivesAVerdictForEachChosenCaseAndVariant) {
  const auto checks = over_four_cases(
                          "variant = ['cbbr+arp', 'lia']\ncheck = 'goodput > 5Mbit'\n"
                          "where.rate = ['4 Mbps', '8Mbit']")
                          .checks();
  ASSERT_EQ(checks.size(), 4U);
  EXPECT_EQ(checks[0],
            (CheckResult{"rate=4Mbit", "cbbr+arp", "goodput > 5Mbit", "3Mbit < 5Mbit", kMissed}));
  EXPECT_EQ(checks[1].outcome, kMet);
  EXPECT_EQ(checks[2].variant, "lia");
  EXPECT_TRUE(any_missed(checks));
  EXPECT_FALSE(any_missed({checks[1], checks[2]}));
}

TEST(Judge, CountsTheCasesInWhichACheckHolds) {
  const CheckResult met = over_four_cases("fraction = '75%'\ncheck = 'goodput > 2Mbit'").verdict();
  EXPECT_EQ(met.outcome, kMet);
  EXPECT_EQ(met.measured, "holds in 3 of 4 (not rate=2Mbit: 1Mbit < 2Mbit)");
  EXPECT_EQ(over_four_cases("fraction = '76%'\ncheck = 'goodput > 2Mbit'").verdict().outcome,
            kMissed);
}

TEST(Judge, ComparesMeansOverCases) {
  const CheckResult mean =
      over_four_cases("over = 'mean'\ncheck = \"goodput > goodput of 'lia'\"").verdict();
  EXPECT_EQ(mean.measured, "8Mbit > 6Mbit");
  EXPECT_EQ(mean.outcome, kMet);
}

TEST(Judge, SkipsWhatNeedsAVariantThatTheKernelLacks) {
  for (const std::string scope : {"", "over = 'mean'", "fraction = '50%'", "known_gap = 'g'"}) {
    Experiment experiment("check = \"goodput > goodput of 'lia'\"\n" + scope);
    experiment.set_status("lia", RunStatus::kNotRun);
    EXPECT_EQ(experiment.verdict().outcome, kSkipped) << scope;
    EXPECT_FALSE(any_missed(experiment.checks()));
  }
}

TEST(Judge, SkipsWhatIsForTheOtherKernel) {
  Experiment experiment("kernel = 'v0.94'\ncheck = 'goodput > F'");
  EXPECT_EQ(experiment.verdict().outcome, kSkipped);
  experiment.results.kernel = "4.14.177-mptcp";
  EXPECT_EQ(experiment.verdict().outcome, kMissed);
}

TEST(Judge, NoFigureIsAMiss) {
  for (const RunStatus status : {RunStatus::kFailed, RunStatus::kFlagged}) {
    Experiment experiment("check = 'goodput < F'");
    experiment.results.runs.back().status = status;
    EXPECT_EQ(experiment.verdict().outcome, kMissed);
  }
  Experiment stale("check = 'goodput < F'");
  stale.results.runs[0].id = "from before an edit";
  EXPECT_EQ(stale.verdict().measured, "cbbr+arp has no run with seed 1");
  EXPECT_EQ(stale.verdict().outcome, kMissed);
  EXPECT_EQ(verdict("completion_time < 1s").outcome, kMissed);
  EXPECT_EQ(verdict("goodput / (F - F) > 1").outcome, kMissed);
}

TEST(Judge, AKnownGapExcusesAFigureButNotABrokenRun) {
  Experiment experiment("known_gap = 'shallow buffers'\ncheck = 'goodput >= F'");
  EXPECT_EQ(experiment.verdict().outcome, kKnownGap);
  EXPECT_EQ(experiment.verdict().measured, "18Mbit < 20Mbit (known gap: shallow buffers)");
  EXPECT_FALSE(any_missed(experiment.checks()));
  experiment.set_status("cbbr+arp", RunStatus::kFailed);
  EXPECT_EQ(experiment.verdict().outcome, kMissed);
}

}  // namespace
}  // namespace cbbr
