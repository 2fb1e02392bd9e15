// SPDX-License-Identifier: GPL-2.0
#include <algorithm>

#include "samples.h"

namespace cbbr {
namespace {

using samples::parse;
using Names = std::vector<std::string>;

constexpr const char* kSweptPath = "[[path]]\nrate = '$rate'\nrtt = '50ms'\nloss = '$loss'\n";

Names case_names(const Scenario& scenario) {
  Names names(scenario.cases.size());
  std::ranges::transform(scenario.cases, names.begin(), &Case::name);
  return names;
}

std::vector<Case> sample(const std::string& settings, const std::string& scale = "linear") {
  return parse("[sample]\n" + settings + "\nloss = ['0%', '1%']\n" +
               "rate = { from = '1Mbit', to = '100Mbit', scale = '" + scale + "' }\n" + kSweptPath)
      .cases;
}

double share_below(const std::vector<Case>& cases, double rate_bps) {
  const auto below = std::ranges::count_if(
      cases, [&](const Case& c) { return c.setup.paths[0].link.shape.rate_bps < rate_bps; });
  return static_cast<double>(below) / static_cast<double>(cases.size());
}

TEST(Grid, GivesEveryCombinationInTheOrderWritten) {
  const Scenario scenario =
      parse(std::string("[grid]\nrate = ['1Mbit', '2Mbit']\nloss = ['0%', '1%']\n") + kSweptPath);
  EXPECT_EQ(case_names(scenario), (Names{"rate=1Mbit loss=0%", "rate=1Mbit loss=1%",
                                         "rate=2Mbit loss=0%", "rate=2Mbit loss=1%"}));
  EXPECT_EQ(scenario.cases[3].setup.paths[0].link.shape.loss, 0.01);
  EXPECT_EQ(scenario.cases[3].parameters[0], (Parameter{"rate", "2Mbit", 2e6}));
}

TEST(Grid, ACaseSweepsOnlyWhatItUsesAndDoesNotFix) {
  const Scenario scenario =
      parse(std::string("parameters.rate = '1Mbit'\ngrid.loss = ['0%', '1%']\n") + kSweptPath +
            "[[case]]\nname = 'swept'\nparameters.rate = '3Mbit'\n"
            "[[case]]\nname = 'fixed'\nparameters.loss = '5%'\nduration = '9s'\n"
            "[[case]]\nname = 'own'\npath = { rate = '7Mbit', rtt = '1ms' }");
  EXPECT_EQ(case_names(scenario), (Names{"swept loss=0%", "swept loss=1%", "fixed", "own"}));
  const auto shape = [&](int index) { return scenario.cases[index].setup.paths[0].link.shape; };
  EXPECT_EQ(shape(1).rate_bps, 3e6);
  EXPECT_EQ(shape(2).rate_bps, 1e6);
  EXPECT_EQ(shape(2).loss, 0.05);
  EXPECT_EQ(scenario.cases[2].setup.duration_s, 9);
  EXPECT_EQ(shape(3).rate_bps, 7e6);
}

// Published results name their points by number, so these may never change. The figures come from
// a separate implementation of the hash and the scales.
TEST(Sample, IsTheSameOnEveryPlatform) {
  const auto linear = sample("points = 3\nseed = 7");
  const auto log = sample("points = 3\nseed = 7", "log");
  Names drawn;
  for (std::size_t i = 0; i < 3; ++i) {
    drawn.push_back(linear[i].parameters[0].text + " " + linear[i].parameters[1].text + " " +
                    log[i].parameters[1].text);
  }
  EXPECT_EQ(drawn,
            (Names{"1% 81.08Mbit 41.47Mbit", "1% 22.02Mbit 2.658Mbit", "0% 24.77Mbit 3.021Mbit"}));
}

TEST(Sample, MorePointsKeepTheEarlierOnesAndAnotherSeedDoesNot) {
  EXPECT_EQ(sample("points = 5")[4].setup, sample("points = 50")[4].setup);
  EXPECT_NE(sample("points = 5")[4].setup, sample("points = 5\nseed = 2")[4].setup);
}

TEST(Sample, CoversItsRangeEvenly) {
  const auto linear = sample("points = 1000");
  EXPECT_EQ(share_below(linear, 1e6), 0);
  EXPECT_EQ(share_below(linear, 100.01e6), 1);
  EXPECT_NEAR(share_below(linear, 25.75e6), 0.25, 0.05);
  EXPECT_NEAR(share_below(sample("points = 1000", "log"), 10e6), 0.5, 0.05);
}

}  // namespace
}  // namespace cbbr
