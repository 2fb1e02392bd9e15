// SPDX-License-Identifier: GPL-2.0
#include "results/results.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "results/csv.h"
#include "sample_results.h"
#include "support/error.h"
#include "support/text.h"

namespace cbbr::test {
namespace {

using testing::ElementsAre;
using testing::Field;
using testing::HasSubstr;
using testing::Not;
using testing::StartsWith;
using testing::ThrowsMessage;

TEST(Results, TheMedianLeavesOutRunsThatAreNotOk) {
  const Results results =
      results_of({sample_run("", "a", 1, 10), sample_run("", "a", 2, 30),
                  sample_run("", "a", 3, 12), sample_run("", "a", 4, 99, RunStatus::kFlagged),
                  sample_run("", "a", 5, 1, RunStatus::kFailed)});
  const Spread spread = summarize(group_runs(results).at(0).runs, {"goodput"}).value_or(Spread{});
  EXPECT_DOUBLE_EQ(spread.median, 12e6);
  EXPECT_DOUBLE_EQ(spread.min, 10e6);
  EXPECT_DOUBLE_EQ(spread.max, 30e6);
  EXPECT_EQ(spread.count, 3U);
  // The tables of Student's t give 4.303 for two degrees of freedom; the standard error is 6.360.
  EXPECT_NEAR(spread.mean, 17.333e6, 1e3);
  EXPECT_NEAR(spread.margin, 4.303 * 6.360e6, 1e4);
  EXPECT_EQ(spread_of({4, 1, 2, 9}).value_or(Spread{}).median, 3);
  EXPECT_FALSE(spread_of({}));
}

TEST(Results, GroupsKeepTheOrderOfTheScenario) {
  const Results results = results_of({sample_run("z", "y", 1, 1), sample_run("a", "y", 1, 1),
                                      sample_run("z", "b", 1, 1), sample_run("z", "y", 2, 1)});
  std::vector<std::string> order;
  for (const RunGroup& group : group_runs(results)) {
    order.push_back(group.case_name + group.variant + std::to_string(group.runs.size()));
  }
  EXPECT_THAT(order, ElementsAre("zy2", "zb1", "ay1"));
}

TEST(Results, AFlagMakesARunFlagged) {
  Measurement measurement;
  measurement.flags = {"one", "two"};
  RunResult run;
  set_measurement(run, measurement);
  EXPECT_EQ(run.status, RunStatus::kFlagged);
  EXPECT_EQ(run.reason, "one; two");
}

TEST(Merge, AGoodRunWins) {
  const Results merged = merge_results(
      {results_of({sample_run("", "a", 1, 10), sample_run("", "a", 2, 0, RunStatus::kFailed)}),
       results_of({sample_run("", "a", 1, 0, RunStatus::kFailed), sample_run("", "a", 2, 10),
                   sample_run("", "a", 3, 10)})});
  EXPECT_EQ(merged.runs.size(), 3U);
  EXPECT_THAT(merged.runs, testing::Each(Field(&RunResult::status, RunStatus::kOk)));
}

TEST(Merge, RefusesPartsThatDoNotBelongTogether) {
  Results ours;
  ours.kernel = "6.12";
  ours.commit = "abc";
  const auto refuses = [&](std::string Results::* field, const char* reason) {
    Results theirs = ours;
    theirs.*field = "other";
    const std::vector<Results> parts = {ours, theirs};
    EXPECT_THAT([&] { merge_results(parts); }, ThrowsMessage<Error>(HasSubstr(reason)));
  };
  refuses(&Results::kernel, "kernels");
  refuses(&Results::commit, "commits");
  refuses(&Results::scenario_text, "scenarios");
  Results shortened = ours;
  shortened.shortened = true;
  EXPECT_THAT([&] { merge_results({ours, shortened}); },
              ThrowsMessage<Error>(HasSubstr("with and without --short")));
  EXPECT_EQ(merge_results({Results{}, ours}).kernel, "6.12");
}

TEST(Csv, TextStaysText) {
  RunResult run = sample_run("=1+1", "a \"b\", c", 1, 10);
  run.id = "id";
  EXPECT_THAT(split_lines(format_runs_csv(results_of({run}))).at(1),
              StartsWith(R"("id","'=1+1","a ""b"", c",1,ok,"",10000000,)"));
}

TEST(Csv, ReleasedColumnsKeepTheirPlaces) {
  const std::string header =
      split_lines(format_runs_csv(results_of({sample_run("c", "a", 1, 10)}))).at(0);
  const std::string released = header.substr(0, header.find(",grouping_accuracy"));
  EXPECT_EQ(std::ranges::count(released, ','), 60);
}

TEST(Csv, AFlaggedRunHasNoFigures) {
  const Results results = results_of({sample_run("", "a", 1, 10, RunStatus::kFlagged)});
  EXPECT_THAT(format_runs_csv(results), Not(HasSubstr("10000000")));
  EXPECT_EQ(split_lines(format_series_csv(results)).size(), 1U);
}

TEST(Csv, SeriesHaveARowForEachBin) {
  const auto lines = split_lines(format_series_csv(results_of({sample_run("c", "a", 1, 10)})));
  ASSERT_EQ(lines.size(), 21U);
  EXPECT_EQ(lines[0], "id,time,goodput,ofo,wire_rate_path1,duplicate_rate_path1,rtt_path1");
  EXPECT_EQ(lines[4], R"("c/a/1",0.3,10000000,,10000000,0,)");
}

}  // namespace
}  // namespace cbbr::test
