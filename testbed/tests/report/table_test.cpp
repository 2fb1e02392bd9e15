// SPDX-License-Identifier: GPL-2.0
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "report/report.h"
#include "sample_results.h"

namespace cbbr::test {
namespace {

using testing::HasSubstr;
using testing::Not;

TEST(Table, ShowsMeansAndIntervals) {
  EXPECT_EQ(
      format_table(results_of({sample_run("", "cbbr", 1, 18), sample_run("", "cbbr", 2, 19),
                               sample_run("", "cbbr", 3, 23), sample_run("", "lia", 1, 0.79)})),
      "variant  runs  goodput  wire by path  duplicates\n"
      "                Mbit/s        Mbit/s           %\n"
      "cbbr        3     20.0          20.0           0\n"
      "                 ±6.57         ±6.57          ±0\n"
      "lia         1     0.79          0.79           0\n"
      "Means of the runs, ± their 95% intervals.\n");
}

TEST(Table, SaysIfAFigureIsFromFewerRuns) {
  Results results = results_of({sample_run("", "a", 1, 10), sample_run("", "a", 2, 10)});
  results.runs[0].measurement.messages = {{0.5, 0.25}};
  EXPECT_THAT(format_table(results), HasSubstr("(n=1)"));
}

TEST(Table, ShowsPathsAndBackgroundApart) {
  RunResult run = sample_run("", "cbbr", 1, 10);
  Flow neighbour = sample_run("", "", 1, 7).measurement.flows[0];
  neighbour.background = true;
  neighbour.end_s = 2;
  neighbour.paths[0].path = 1;
  run.measurement.flows.push_back(neighbour);
  run.measurement.paths.emplace_back();
  EXPECT_THAT(format_table(results_of({run})), testing::ContainsRegex("10.0 / 0 +- / 7.00"));
}

TEST(Table, NeverShowsAFigureForABadRun) {
  Results results =
      results_of({sample_run("", "a", 1, 10), sample_run("", "a", 2, 77, RunStatus::kFlagged),
                  sample_run("", "b", 1, 77, RunStatus::kFailed),
                  sample_run("", "c", 1, 77, RunStatus::kNotRun),
                  sample_run("", "c", 2, 77, RunStatus::kNotRun)});
  results.runs[1].reason = "the capture dropped packets";
  const std::string table = format_table(results);
  EXPECT_THAT(table, Not(HasSubstr("77")));
  EXPECT_THAT(table, testing::ContainsRegex("a +1 of 2 +10.0"));
  EXPECT_THAT(table, testing::ContainsRegex("b +0 of 1 +failed"));
  EXPECT_THAT(table, HasSubstr("flagged: a, seed 2: the capture dropped packets"));
  EXPECT_THAT(table, HasSubstr("not run: c, 2 runs"));
}

TEST(Table, ListsChecks) {
  Results results = results_of({sample_run("lossy", "a", 1, 10)});
  results.checks = {{"lossy", "a", "goodput >= 0.85 F", "0.5 F", CheckResult::Outcome::kMissed}};
  EXPECT_THAT(format_table(results), HasSubstr("MISSED  lossy, a  goodput >= 0.85 F  0.5 F"));
  results.checks[0].outcome = CheckResult::Outcome::kUndecided;
  EXPECT_THAT(format_table(results), HasSubstr("UNDECIDED  lossy, a"));
}

TEST(Table, TextCannotSteerTheTerminal) {
  EXPECT_THAT(format_table(results_of({sample_run("\x1b[2J", "a", 1, 10, RunStatus::kFailed)})),
              Not(HasSubstr("\x1b")));
}

}  // namespace
}  // namespace cbbr::test
