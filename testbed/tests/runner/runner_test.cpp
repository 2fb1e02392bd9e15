// SPDX-License-Identifier: GPL-2.0
#include <gmock/gmock.h>

#include "../support/throws.h"
#include "runner/agent.h"
#include "runner/assess.h"
#include "runner/check_tally.h"
#include "runner/cpu_load.h"
#include "runner/progress.h"
#include "runner/result_store.h"
#include "runner/selection.h"
#include "runner/work_folder.h"
#include "support/files.h"

namespace cbbr::test {
namespace {

namespace fs = std::filesystem;
using testing::ElementsAre;
using testing::EndsWith;
using testing::HasSubstr;

SelectedRuns select(const Selection& selection) {
  return select_runs(parse_scenario(R"(
    duration = "20s"
    grid = { loss = ["0%", "1%"] }
    variant = [{ cc = "cbbr", scheduler = "arp" }, { cc = "cubic" }]
    expect = [{ check = "goodput >= 0.5 F" }]
    [[path]]
    rate = "10Mbit"
    rtt = "20ms"
    loss = "$loss"
    background = [{ start = "1s" }, { start = "1s", stop = "2s" }, { start = "15s" }]
  )",
                                    "test.toml"),
                     selection);
}

Results results_with(const std::string& id, RunStatus status = RunStatus::kOk) {
  Results results;
  results.runs.emplace_back().id = id;
  results.runs[0].status = status;
  return results;
}

TEST(Selection, KeepsTheReferenceRunsAndChecksOfWhatIsSelected) {
  Selection selection;
  selection.variants = {"cbbr*"};
  selection.cases = {"loss=1%"};
  selection.repeats = 2;
  const SelectedRuns selected = select(selection);
  std::vector<std::string> variants;
  for (const cbbr::Run& run : selected.runs) variants.push_back(run.variant.name);
  EXPECT_THAT(variants, testing::UnorderedElementsAre("cbbr+arp", "cbbr+arp", "tcp-bbr-path1",
                                                      "tcp-bbr-path1"));
  EXPECT_THAT(selected.scenario.expectations.at(0).cases, ElementsAre("loss=1%"));

  selection.variants = {"cubic"};
  EXPECT_TRUE(select(selection).scenario.expectations.empty());
}

TEST(Selection, AShorterRunKeepsItsBackgroundInside) {
  Selection selection;
  selection.duration_s = 4;
  const cbbr::Run run = select(selection).runs.at(0);
  EXPECT_EQ(run.setup.warmup_s, 2);
  EXPECT_THAT(run.setup.paths[0].background,
              ElementsAre(BackgroundFlow{"bbr", 1, 4}, BackgroundFlow{"bbr", 1, 2}));
  EXPECT_NE(run.id, select({}).runs.at(0).id);
}

TEST(Selection, AnUnknownNameListsTheKnownOnes) {
  Selection selection;
  selection.variants = {"cubc"};
  EXPECT_THAT(error_of([&] { select(selection); }), EndsWith("has: cbbr+arp; cubic"));
}

TEST(WorkFolder, EachRunGoesToOneAgent) {
  const TempDir folder;
  const std::vector<cbbr::Run> runs = select({}).runs;
  const WorkFolder host(folder.path());
  host.submit({&runs[0], &runs[1], &runs[2]});
  WorkFolder first(folder.path());
  WorkFolder second(folder.path());
  EXPECT_EQ(first.take_next(0).value().second, runs[0]);
  EXPECT_EQ(second.take_next(1).value().second, runs[1]);
  EXPECT_TRUE(host.has_waiting_runs());
  EXPECT_EQ(first.take_next(0).value().second, runs[2]);
  EXPECT_FALSE(second.take_next(1));
  EXPECT_FALSE(host.has_waiting_runs());
  host.discard(0, 0);
  EXPECT_THAT(host.runs_taken_by(0), ElementsAre(2));
}

TEST(ResultStore, NeverReplacesResultsUnasked) {
  const TempDir folder;
  ResultStore(folder.path(), IfFinished::kRefuse, "a").save_final(results_with("x"));
  EXPECT_THAT(error_of([&] { ResultStore(folder.path(), IfFinished::kRefuse, "a"); }),
              HasSubstr("already has results"));
  EXPECT_EQ(ResultStore(folder.path(), IfFinished::kResume, "a").earlier_parts().size(), 1);
  EXPECT_TRUE(ResultStore(folder.path(), IfFinished::kOverwrite, "b").earlier_parts().empty());
}

TEST(ResultStore, ResumesAnInterruptOnTheSameKernelOnly) {
  const TempDir folder;
  ResultStore(folder.path(), IfFinished::kRefuse, "a").save_run(results_with("x"));
  EXPECT_THAT(error_of([&] { ResultStore(folder.path(), IfFinished::kRefuse, "b"); }),
              HasSubstr("another kernel"));
  EXPECT_EQ(ResultStore(folder.path(), IfFinished::kRefuse, "a").earlier_parts().size(), 1);
}

TEST(ResultStore, OverwritingSparesTheUsersOwnFolders) {
  for (const char* name : {"captures", "consoles", "unfinished"}) {
    const TempDir folder;
    fs::create_directory(folder.path() / name);
    write_file(folder.path() / name / "mine", "");
    for (int attempt = 0; attempt < 2; ++attempt) {
      EXPECT_THAT(error_of([&] { ResultStore(folder.path(), IfFinished::kOverwrite, "a"); }),
                  HasSubstr("did not make"));
    }
    EXPECT_TRUE(fs::exists(folder.path() / name / "mine"));
  }
}

TEST(CheckTally, ABadRunFailsWithoutAnExpectation) {
  CheckTally tally;
  Results results = results_with("x");
  using enum CheckResult::Outcome;
  for (const auto outcome : {kMet, kSkipped, kKnownGap}) {
    results.checks.push_back({"case", "variant", "goodput > 1Mbit", "2Mbit", outcome});
  }
  EXPECT_THAT(tally.add(results), HasSubstr("goodput > 1Mbit: 2Mbit"));
  EXPECT_FALSE(tally.any_failed());
  results.runs[0].status = RunStatus::kFlagged;
  tally.add(results);
  EXPECT_THAT(tally.summary(), EndsWith("\n2 passed, 1 failed, 4 skipped"));
}

TEST(Outcome, SurvivesJson) {
  const Outcome outcome = {RunStatus::kNotRun,
                           "why",
                           "6.12",
                           5201,
                           1'800'000'000'123'456'789,
                           3,
                           0.5,
                           {7},
                           {1.25},
                           {{0.1, 0.02}},
                           {{0.5, 2, false}}};
  EXPECT_EQ(outcome_from_json(outcome_to_json(outcome)), outcome);
}

TEST(Assess, PassesOnDropsAndTurnsAMissingCaptureIntoAFailedRun) {
  const cbbr::Run run = select({}).runs.at(0);
  Outcome outcome;
  outcome.dropped_packets = 3;
  outcome.received_bytes = {100};
  EXPECT_EQ(analysis_input(run, outcome, "/absent").captures.at(0).dropped_packets, 3);
  const RunResult result = assess(run, outcome, "/absent");
  EXPECT_EQ(result.status, RunStatus::kFailed);
  EXPECT_THAT(result.reason, HasSubstr("/absent"));
}

TEST(CpuLoad, TheBusiestCpuCounts) {
  const auto before = idle_seconds("cpu  0 0 0 0 0\ncpu0 1 0 1 100 0\ncpu1 1 0 1 100 0\nintr 5\n");
  const auto after = idle_seconds("cpu  0 0 0 0 0\ncpu0 1 0 1 1000 0\ncpu1 1 0 1 130 20\n");
  EXPECT_NEAR(busiest_cpu(before, after, 10), 0.95, 1e-9);
}

TEST(Heartbeat, IsFoundAmidTheKernelsOutput) {
  EXPECT_EQ(parse_heartbeat("[ 1.0] noisecbbr-testbed: run 12 3.5").value().run, 12);
  EXPECT_FALSE(parse_heartbeat("cbbr-testbed: run 12"));
}

TEST(Progress, WaitsReadWell) {
  EXPECT_EQ(format_wait(45.2), "45 s");
  EXPECT_EQ(format_wait(3590), "1 h 00 min");
  EXPECT_EQ(format_wait(720), "12 min");
}

}  // namespace
}  // namespace cbbr::test
