// SPDX-License-Identifier: GPL-2.0
#include "report/report.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cstdlib>

#include "report/case_figures.h"
#include "report/comparison_figures.h"
#include "sample_results.h"
#include "support/error.h"
#include "support/files.h"

namespace cbbr::test {
namespace {

namespace fs = std::filesystem;

using testing::ElementsAre;
using testing::Field;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;
using testing::StartsWith;

Results sweep(const std::vector<std::string>& losses) {
  Results results;
  for (const std::string& loss : losses) {
    for (const char* variant : {"a", "b"}) {
      results.runs.push_back(sample_run("loss " + loss, variant, 1, 10));
      results.runs.back().parameters = {{"loss", loss}};
    }
  }
  return results;
}

std::vector<std::string> many_names() {
  std::vector<std::string> names(100);
  for (size_t i = 0; i < names.size(); ++i) names[i] = fmt::format("p{}", i);
  return names;
}

Curve first_curve(const Results& results) {
  return comparison_figures(group_runs(results)).at(0).panels.at(0).curves.at(0);
}

TEST(Comparison, ASweepIsALineInOrderOfItsParameter) {
  const Curve curve = first_curve(sweep({"2%", "0", "0.5 %"}));
  EXPECT_EQ(curve.style, CurveStyle::kRangedLine);
  EXPECT_THAT(curve.points, ElementsAre(Field(&PlotPoint::x, 0), Field(&PlotPoint::x, 0.5),
                                        Field(&PlotPoint::x, 2)));
}

TEST(Comparison, MixedUnitsMakeNoAxis) {
  EXPECT_EQ(first_curve(sweep({"1s", "20ms", "50ms"})).style, CurveStyle::kRangedBars);
}

TEST(Comparison, ManyCasesMakeADistribution) {
  const Curve curve = first_curve(sweep(many_names()));
  EXPECT_EQ(curve.style, CurveStyle::kSteps);
  EXPECT_EQ(curve.points.back().y, 100);
}

TEST(Comparison, ABadRunGetsAWordAndNoBar) {
  const Results results =
      results_of({sample_run("", "a", 1, 77, RunStatus::kFlagged), sample_run("", "b", 1, 10)});
  const Panel panel = comparison_figures(group_runs(results)).at(0).panels.at(0);
  EXPECT_THAT(panel.curves.at(0).points, IsEmpty());
  EXPECT_EQ(panel.labels.at(0).text, "flagged");
}

TEST(CaseFigures, ObjectTimesAreThoseOfAllRunsAfterTheWarmUp) {
  Results results = results_of({sample_run("", "a", 1, 10), sample_run("", "a", 2, 10)});
  for (RunResult& run : results.runs) run.measurement.warmup_s = 1;
  results.runs[0].measurement.objects = {{0, 0.9}, {1, 0.25}, {1.99, 0.01, false}};
  results.runs[1].measurement.objects = {{1, 0.5}};
  const Figure figure = case_figures(group_runs(results), {"a"}, "").at(0);
  ASSERT_EQ(figure.name, "objects");
  const std::vector<PlotPoint>& points = figure.panels.at(0).curves.at(0).points;
  EXPECT_EQ(points.at(1).x, 250);
  EXPECT_EQ(points.at(50).x, 250);
  EXPECT_EQ(points.at(100).x, 500);
}

class ReportTest : public testing::Test {
 protected:
  std::vector<std::string> write(const Results& results,
                                 const std::vector<std::string>& cases = {}) {
    return write_report(results, out_, cases);
  }

  std::string content(const std::string& name) const { return read_file(out_ / name); }

  TempDir folder_;
  fs::path out_ = folder_.path() / "it's a folder";
};

TEST_F(ReportTest, DrawsSavedResults) {
  EXPECT_THAT(write(load_results(CBBR_SOURCE_DIR "/tests/results/format-1.json")), IsEmpty());
  for (const std::string plot : {"goodput", "case-1-goodput", "case-1-paths", "case-1-ofo",
                                 "case-1-rtt", "case-1-messages", "case-1-trace-1"}) {
    EXPECT_THAT(content("plots/" + plot + ".svg"), HasSubstr("</svg>"));
    EXPECT_THAT(content("plots/" + plot + ".pdf"), StartsWith("%PDF"));
  }
  EXPECT_THAT(content("plots/case-1-trace-1.svg"), HasSubstr("redundant"));
  EXPECT_THAT(content("report.html"), HasSubstr("src=\"data:image/svg+xml;base64,"));
  EXPECT_THAT(content("report.html"), HasSubstr("the kernel lacks lia"));
  EXPECT_THAT(content("results.csv"), HasSubstr("20000000"));
}

TEST_F(ReportTest, DrawsEveryKindOfComparison) {
  for (const Results& results :
       {sweep({"0", "1%", "2%"}), sweep({"x", "y"}), sweep(many_names())}) {
    EXPECT_THAT(write(results), IsEmpty());
    EXPECT_THAT(content("plots/goodput.svg"), HasSubstr("Goodput (Mbit/s)"));
  }
}

TEST_F(ReportTest, ShowsMeansWithTheirIntervals) {
  const Results results = results_of({sample_run("", "a", 1, 18), sample_run("", "a", 2, 19),
                                      sample_run("", "a", 3, 23), sample_run("", "b", 1, 5)});
  const PlotPoint bar = first_curve(results).points.at(0);
  EXPECT_NEAR(bar.y, 20, 0.01);
  EXPECT_NEAR(bar.low, 13.43, 0.01);
  EXPECT_NEAR(bar.high, 26.57, 0.01);
  EXPECT_THAT(write(results), IsEmpty());
  EXPECT_THAT(content("report.html"),
              HasSubstr(R"(title="median 19.0, from 18.0 to 23.0">20.0<small>±6.57</small>)"));
  EXPECT_THAT(content("report.html"), HasSubstr("Means of 1 to 3 runs"));
  EXPECT_THAT(content("plots/goodput.svg"), HasSubstr("20.0 ±6.57 (3 runs)"));
  EXPECT_THAT(content("plots/case-1-mean-goodput.svg"), HasSubstr("a, 3 runs"));
}

TEST_F(ReportTest, TextStaysText) {
  const std::string name = R"('1' "2" `echo 3` @x $y a_b^c 5%d \n;#)";
  Results results = results_of({sample_run("", name, 1, 10), sample_run("", "<i>b", 1, 10)});
  results.title = results.description = results.scenario_text = "<script>";
  EXPECT_THAT(write(results), IsEmpty());
  EXPECT_THAT(content("plots/goodput.svg"), HasSubstr(name)) << "on an axis";
  EXPECT_THAT(content("plots/case-1-goodput.svg"), HasSubstr(name)) << "in a legend";
  EXPECT_THAT(content("plots/case-1-paths.svg"), HasSubstr(name)) << "as a title";
  EXPECT_THAT(content("report.html"), Not(testing::ContainsRegex("<script>|<i>")));
}

TEST_F(ReportTest, OnlyFailedRunsStillMakeAPage) {
  EXPECT_THAT(write(results_of({sample_run("", "a", 1, 77.7, RunStatus::kFailed)})), IsEmpty());
  EXPECT_THAT(content("report.html"), HasSubstr("1 of 1 runs: failed"));
  EXPECT_THAT(content("report.html"), Not(testing::ContainsRegex("77\\.7|<img")));
}

TEST_F(ReportTest, PlotsAFewCasesOfManyOrThoseAskedFor) {
  const Results results = sweep(many_names());
  write(results);
  EXPECT_THAT(content("report.html"), HasSubstr("8 of the 100 cases"));
  EXPECT_TRUE(fs::exists(out_ / "plots/case-100-goodput.svg"));

  write_file(out_ / "plots/mine.svg", "");
  write(results, {"loss p2"});
  EXPECT_TRUE(fs::exists(out_ / "plots/case-3-goodput.svg"));
  EXPECT_FALSE(fs::exists(out_ / "plots/case-100-goodput.svg"));
  EXPECT_TRUE(fs::exists(out_ / "plots/mine.svg"));
  EXPECT_THROW(write(results, {"no such case"}), Error);
}

TEST_F(ReportTest, KeepsItsTablesIfGnuplotFails) {
  write_file(folder_.path() / "gnuplot", "#!/bin/sh\necho out of ink >&2\nexit 1\n");
  fs::permissions(folder_.path() / "gnuplot", fs::perms::owner_all);
  const char* path = std::getenv("PATH");
  const std::string saved_path = path == nullptr ? "" : path;
  setenv("PATH", folder_.path().c_str(), 1);
  const std::vector<std::string> warnings = write(results_of({sample_run("", "a", 1, 12.3)}));
  setenv("PATH", saved_path.c_str(), 1);
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("out of ink")));
  EXPECT_THAT(content("report.html"), HasSubstr("12.3"));
}

}  // namespace
}  // namespace cbbr::test
