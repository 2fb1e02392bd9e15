// SPDX-License-Identifier: GPL-2.0
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <nlohmann/json.hpp>

#include "results/results.h"
#include "sample_results.h"
#include "support/error.h"
#include "support/files.h"

namespace cbbr::test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

// Never edit this file: it stands for the results that users have saved.
constexpr const char* kFormat1 = CBBR_SOURCE_DIR "/tests/results/format-1.json";

class ResultsFileTest : public testing::Test {
 protected:
  TempDir folder_;
  std::filesystem::path file_ = folder_.path() / "results.json";
};

TEST_F(ResultsFileTest, FormatOneOpensWhole) {
  const Results results = load_results(kFormat1);
  ASSERT_EQ(results.runs.size(), 2U);
  EXPECT_EQ(results.runs[0].seed, UINT64_MAX);
  EXPECT_EQ(results.runs[1].status, RunStatus::kNotRun);
  EXPECT_EQ(results.checks.at(0).outcome, CheckResult::Outcome::kKnownGap);
  EXPECT_NEAR(evaluate_metric(results.runs[0].measurement, {"goodput"}).value_or(0), 20e6, 1);

  // Whatever loading dropped would be missing once saved again.
  save_results(results, file_);
  const auto original = nlohmann::json::parse(read_file(kFormat1)).flatten();
  const auto saved = nlohmann::json::parse(read_file(file_)).flatten();
  for (const auto& [pointer, value] : original.items()) {
    ASSERT_TRUE(saved.contains(pointer)) << pointer;
    EXPECT_EQ(saved.at(pointer), value) << pointer;
  }
  EXPECT_EQ(load_results(file_), results);
}

TEST_F(ResultsFileTest, KeepsDelaysObjectsAndFlowsOnTheWayBack) {
  RunResult run = sample_run("", "a", 1, 10);
  Measurement& measurement = run.measurement;
  measurement.back_flows = measurement.flows;
  measurement.flows[0].delivery_delays = {{1000}, {{0.25}, {0.5}}, {0.25, 0.5}};
  measurement.objects = {{0, 0.5}, {1, 1, false}};
  save_results(results_of({run}), file_);
  EXPECT_EQ(load_results(file_).runs.at(0).measurement, measurement);
}

TEST_F(ResultsFileTest, AFlaggedRunListsNoMetrics) {
  save_results(results_of({sample_run("", "a", 1, 10, RunStatus::kFlagged)}), file_);
  EXPECT_THAT(read_file(file_), HasSubstr(R"("metrics":{})"));
}

TEST_F(ResultsFileTest, SavesTextThatIsNotUtf8) {
  RunResult run;
  run.reason = "console: \xff";
  save_results(results_of({run}), file_);
  EXPECT_EQ(load_results(file_).runs.at(0).reason, "console: \uFFFD");
}

TEST_F(ResultsFileTest, NamesWhatIsWrongWithAFile) {
  const auto refuses = [&](std::string_view from, std::string_view to, const char* reason) {
    std::string text = read_file(kFormat1);
    write_file(file_, text.replace(text.find(from), from.size(), to));
    EXPECT_THAT([&] { load_results(file_); },
                ThrowsMessage<Error>(testing::AllOf(HasSubstr("results.json"), HasSubstr(reason))));
  };
  refuses(R"("format": 1)", R"("format": 2)", "format 2");
  refuses(R"("kernel")", R"("colonel")", "'kernel' not found");
  refuses(R"("path": 1)", R"("path": 9)", "path 9");
  refuses(R"("duration_s": 0.3)", R"("duration_s": 1e12)", "no run's time");
  refuses(R"("ok")", R"("fine")", "fine");
  refuses("\n]}", "", "parse error");
}

}  // namespace
}  // namespace cbbr::test
