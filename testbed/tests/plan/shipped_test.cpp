// SPDX-License-Identifier: GPL-2.0
// Most shipped scenarios take too long for `make test`; this keeps them from rotting unseen.
#include <gtest/gtest.h>

#include <filesystem>
#include <set>

#include "plan/plan.h"

namespace cbbr {
namespace {

std::filesystem::path shipped(const std::string& name) {
  return std::filesystem::path(CBBR_SCENARIOS) / name;
}

std::vector<Scenario> load_folder(const std::string& folder, Form form = Form::kWhole) {
  std::vector<Scenario> scenarios;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(shipped(folder))) {
    if (entry.path().extension() != ".toml") continue;
    scenarios.push_back(load_scenario(entry.path(), {}, form));
  }
  EXPECT_FALSE(scenarios.empty()) << folder;
  return scenarios;
}

TEST(Shipped, EveryScenarioIsDescribedAndPlans) {
  for (const Scenario& scenario : load_folder(".")) {
    SCOPED_TRACE(scenario.name);
    EXPECT_FALSE(scenario.description.empty());
    std::set<std::string> ids;
    for (const auto& run : plan_runs(scenario)) EXPECT_TRUE(ids.insert(run.id).second) << run.id;
  }
}

TEST(Shipped, ShortFormsPlan) {
  for (const Scenario& scenario : load_folder(".", Form::kShort)) {
    EXPECT_FALSE(plan_runs(scenario).empty()) << scenario.name;
  }
}

TEST(Shipped, TargetsRestOnAtLeastThreeSeeds) {
  for (const char* folder : {"fairness", "scheduling", "bonding"}) {
    for (const Scenario& scenario : load_folder(folder)) {
      EXPECT_GE(scenario.seeds.size(), 3U) << scenario.name;
    }
  }
}

TEST(Shipped, TheSchedulersTargetIsJudgedOnThePapersPoints) {
  const Scenario paper = load_scenario(shipped("paper/100-points.toml"));
  const Scenario target = load_scenario(shipped("scheduling/100-points.toml"));
  ASSERT_EQ(paper.cases.size(), 100U);
  ASSERT_EQ(target.cases.size(), 100U);
  for (std::size_t i = 0; i < 100; ++i) EXPECT_EQ(paper.cases[i].setup, target.cases[i].setup);
}

}  // namespace
}  // namespace cbbr
