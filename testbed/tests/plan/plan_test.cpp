// SPDX-License-Identifier: GPL-2.0
#include "plan/plan.h"

#include <algorithm>
#include <csignal>

#include "../scenario/samples.h"
#include "support/interrupt.h"

namespace cbbr {
namespace {

using Runs = std::vector<Run>;

// Paths 1 and 3 are alike.
constexpr const char* kThreePaths =
    "path = [{ rate = '20Mbit', rtt = '50ms', background = 1 },"
    "        { rate = '10Mbit', rtt = '50ms', background = 2 },"
    "        { rate = '20Mbit', rtt = '50ms', background = 1 }]\n";

Runs plan(const std::string& body) { return plan_runs(samples::parse(kThreePaths + body)); }

Runs references(Runs runs) {
  std::erase_if(runs, [](const Run& run) { return run.reference_for.empty(); });
  return runs;
}

TEST(Plan, RunsEachVariantWithEachSeedInEachCase) {
  const Runs runs = plan(
      "repeats = 2\nseed = 5\n"
      "case = [{ name = 'a' }, { name = 'b', variants = 'bbr' }]\n[[variant]]\ncc = 'bbr'");
  std::vector<std::string> listed;
  for (const auto& run : runs) {
    listed.push_back(run.case_name + " " + run.variant.name + " " + std::to_string(run.seed));
  }
  EXPECT_EQ(listed, (std::vector<std::string>{"a bbr 5", "a bbr 6", "a cbbr+arp 5", "a cbbr+arp 6",
                                              "b bbr 5", "b bbr 6"}));
}

TEST(Plan, VariantsChecksAndLikePathsShareReferenceRuns) {
  const Runs runs =
      references(plan("[[variant]]\ncc = 'bbr'\n[[expect]]\nvariant = ['bbr', 'cbbr+arp']\n"
                      "check = ['goodput > F', 'goodput < bbr_sum']"));
  ASSERT_EQ(runs.size(), 2U);
  EXPECT_EQ(runs[0].reference_for, (std::vector{0, 2}));
  EXPECT_EQ(runs[1].reference_for, std::vector{1});
}

TEST(Plan, HasOnlyTheReferenceRunsThatAreAskedFor) {
  EXPECT_TRUE(references(plan("expect.check = 'goodput > T'")).empty());
  EXPECT_EQ(references(plan("reference = true")).size(), 2U);
  const Runs runs =
      references(plan("case = [{ name = 'a' }, { name = 'b' }]\n"
                      "expect = { case = 'b', check = 'goodput > bbr[2]' }"));
  ASSERT_EQ(runs.size(), 1U);
  EXPECT_EQ(runs[0].case_name, "b");
  EXPECT_EQ(runs[0].variant.name, "tcp-bbr-path2");
}

TEST(Plan, AReferenceIsOneBbrFlowInTheConnectionsPlace) {
  const auto run = references(plan("reference = true\nworkload.connections = 2")).at(1);
  EXPECT_EQ(run.variant.cc, "bbr");
  EXPECT_EQ(run.variant.tcp_path, 1);
  EXPECT_EQ(run.setup.first_path, 1);
  EXPECT_EQ(run.setup.workload.connections, 1);
  EXPECT_EQ(run.setup.paths[1].background.size(), 2U);
  EXPECT_TRUE(run.setup.paths[0].background.empty());
}

TEST(Plan, AReferenceKeepsTheFlowsThatShareItsBottleneck) {
  const Runs runs = references(plan_runs(samples::parse(
      "reference = true\nbottleneck = { name = 'b', rate = '9Mbit' }\n"
      "path = [{ via = 'b', rtt = '9ms' }, { via = 'b', rtt = '9ms', background = 2 }]")));
  EXPECT_EQ(runs.at(0).setup.paths[1].background.size(), 2U);
}

TEST(Plan, AVariantOpensOnAPathThatItUsesAndMaySetTheBackground) {
  const auto run = plan("[[variant]]\ncc = 'lia'\npaths = [3, 2]\nbackground_cc = 'reno'").at(0);
  EXPECT_EQ(run.setup.first_path, 1);
  EXPECT_EQ(run.setup.paths[1].background[1].cc, "reno");
}

TEST(Plan, AnIdFollowsTheRunsContentAndNothingElse) {
  EXPECT_EQ(plan("")[0].id, plan("description = 'new'\nrepeats = 2\nreference = true")[0].id);
  EXPECT_NE(plan("")[0].id, plan("fq = true")[0].id);
}

TEST(Plan, IdsAreDistinctFileNamesWhateverTheNames) {
  const Runs runs = plan("case = [{ name = '../a b' }, { name = '../a;b' }]");
  EXPECT_NE(runs[0].id, runs[1].id);
  EXPECT_EQ(runs[0].id.find_first_of("./ ;"), std::string::npos);
}

TEST(Plan, CountsTheSeedsThatAMeanMayAddAgainstTheLimit) {
  const Scenario scenario = samples::parse(
      "sample = { points = 501, rtt = { from = '1ms', to = '99ms' } }\n"
      "path = { rate = '1Mbit', rtt = '$rtt' }\n"
      "expect = { check = 'stall < 1s', statistic = 'mean', max_repeats = 100 }");
  EXPECT_CONTAINS(test::error_of([&] { plan_runs(scenario); }), "lower max_repeats");
}

TEST(Plan, RefusesTooManyRuns) {
  EXPECT_CONTAINS(test::error_of([] {
                    plan("repeats = 100\nfq = '$fq'\nsample = { points = 501, fq = [true] }");
                  }),
                  "more than 50000 runs");
}

TEST(RunJson, KeepsEveryField) {
  const Shape shape{1e6 / 3, 0.01, 0.001, 0.03, 4, 9000, false};
  const Link link{shape, {{0.1, shape}},    {},    {0, 31, 32, 1024, 65535},
                  true,  Bucket{9000, 1e7}, 0.004, Reordering{0.1, 0.01}};
  const cbbr::Run run{
      "id",
      "a \"case\"",
      {{"loss", "1%", 0.01}, {"via", "a", std::nullopt}},
      {"v", "cbbr", "arp", 1, {0, 1}, {{"m", "p", "1"}}, "reno"},
      7,
      {30,
       5,
       {{link, 0, Policer{1e6, 3000, 2}, true, {{"cubic", 1, 2}}, link, {{"bbr", 0, 1}}}},
       {{"core", link}},
       {WorkloadKind::kMessages, 1000, 2e6, 3, 2, 0.1, 0.002, 5, 1, true, 100},
       Direction::kDownload,
       6,
       1,
       CcSelection::kListener,
       true,
       true,
       true,
       8,
       9},
      {1, 2}};
  EXPECT_EQ(run_from_json(run_to_json(run)), run);
}

TEST(RunJson, RefusesOtherText) {
  std::string json = run_to_json(plan("")[0]);
  json.replace(json.find("upload"), 2, "un");
  for (const std::string& text : {json, std::string("{}"), json.substr(0, 50)}) {
    EXPECT_CONTAINS(test::error_of([&] { run_from_json(text); }), "not a run");
  }
}

// In a process of its own, as an interrupt cannot be taken back.
TEST(PlanDeathTest, CtrlCEndsBothReadingAndPlanning) {
  const Scenario scenario = samples::parse(kThreePaths);
  const auto interrupt_both = [&] {
    catch_interrupts();
    std::raise(SIGINT);
    std::fprintf(stderr, "%s, %s", test::error_of([] { samples::parse(kThreePaths); }).c_str(),
                 test::error_of([&] { plan_runs(scenario); }).c_str());
    std::_Exit(0);
  };
  EXPECT_EXIT(interrupt_both(), testing::ExitedWithCode(0), "interrupted, interrupted");
}

}  // namespace
}  // namespace cbbr
