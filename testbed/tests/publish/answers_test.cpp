// SPDX-License-Identifier: GPL-2.0
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "made_up_results.h"
#include "publish/answer_formats.h"
#include "publish/fill_pages.h"
#include "support/files.h"

namespace cbbr::test {
namespace {

namespace fs = std::filesystem;

using testing::AllOf;
using testing::ContainsRegex;
using testing::HasSubstr;
using testing::Not;

// TCP gets 5 Mbit/s on each link, cbbr_sbd 10 and cbbr 5; stock gets 10, but 6 with the first seed.
double answer_goodput(const cbbr::Run& run) {
  if (run.variant.name == "stock") return run.seed == 1 ? 6 : 10;
  return run.variant.name == "cbbr_sbd+arp" ? 10 : 5;
}

Results results_for(const Question& question) {
  Scenario scenario =
      load_scenario(fs::path(CBBR_SOURCE_DIR) / "scenarios" / (scenario_of(question) + ".toml"));
  scenario.seeds = {1, 2};
  return made_up_results(scenario, answer_goodput);
}

class AnswersTest : public testing::Test {
 protected:
  std::vector<Answer> answers() const { return {answer(question_, results_)}; }
  std::string text() const { return format_answers(answers(), origin_of(results_)); }

  const Question& question_ = questions().front();
  Results results_ = results_for(question_);
  TempDir folder_;
};

TEST_F(AnswersTest, AllSendersAreJudgedAlikeByEveryRun) {
  EXPECT_THAT(text(), AllOf(ContainsRegex("cbbr_sbd.arp +cbbr.arp +stock +lia\n"),
                            ContainsRegex("Answer +Yes +No +In 1 of 2 +No\n"),
                            HasSubstr("8.00 (6.00–10.0)"), ContainsRegex("Runs +2 +2 +2 +2\n"),
                            Not(HasSubstr("Left out"))));
  EXPECT_THAT(brief_answers_table(answers()),
              HasSubstr("| **No**: 5.00 Mbit/s | **In 1 of 2**: 8.00 Mbit/s |"));
}

TEST_F(AnswersTest, WhatTheKernelLacksTakesOneLine) {
  set_status(results_, "lia", RunStatus::kNotRun);
  EXPECT_THAT(text(), AllOf(ContainsRegex("cbbr.arp +stock\n"), Not(HasSubstr("not run")),
                            HasSubstr("\nLeft out, as this kernel lacks them: lia.\n")));
  EXPECT_EQ(answers().front().plot.panels.at(0).curves.size(), 3U);
}

TEST_F(AnswersTest, AFailedRunNeverSaysYes) {
  set_status(results_, "cbbr_sbd+arp", RunStatus::kFailed, 2);
  set_status(results_, "cbbr+arp", RunStatus::kFailed);
  EXPECT_THAT(text(), AllOf(ContainsRegex("Answer +In 1 of 2 +Failed "),
                            ContainsRegex("Runs +1; 1 failed +0; 2 failed ")));
}

TEST_F(AnswersTest, ALinkThatStaysUnusedAfterAnOutageIsANo) {
  const Question& outage = questions()[2];
  Results results = results_for(outage);
  EXPECT_EQ(answer(outage, results).senders.front().yes, 2U);
  results.runs.front().measurement.flows.front().paths.front().new_bytes.resize(50);
  EXPECT_EQ(answer(outage, results).senders.front().yes, 1U);
}

TEST_F(AnswersTest, ThePlotIsTheMeanOfAllRuns) {
  const Curve stock = answers().front().plot.panels.at(0).curves.at(2);
  EXPECT_EQ(stock.label, "stock");
  EXPECT_NEAR(stock.points.at(3).y, 8, 1e-6);
}

TEST_F(AnswersTest, TextStaysText) {
  std::vector<Answer> odd = answers();
  odd.front().setting = odd.front().senders.front().name = "<script>|\x1b";
  EXPECT_THAT(write_answers(odd, "<script>", folder_.path()), testing::IsEmpty());
  EXPECT_THAT(read_file(folder_.path() / "report.html"),
              AllOf(HasSubstr("&#60;script&#62;"), Not(HasSubstr("<script")), HasSubstr("<img")));
  EXPECT_THAT(full_answers_tables(odd) + brief_answers_table(odd),
              AllOf(HasSubstr(R"(\<script\>\|)"), Not(HasSubstr("<script>"))));
  EXPECT_THAT(format_answers(odd, "\x1b"), Not(HasSubstr("\x1b")));
}

TEST_F(AnswersTest, ThePagesGetTheTableAndPlotsOnceAllFourAreSaved) {
  const fs::path& root = folder_.path();
  write_file(root / "page.md", "<!-- table: answers -->\n<!-- end of table -->\n");
  write_file(root / "tables.toml", "");
  const FillRequest request = {{root / "page.md"}, root / "tables.toml", root, root / "plots"};
  for (const Question& question : questions()) {
    EXPECT_THAT(fill_pages(request), HasSubstr("left as it is"));
    EXPECT_FALSE(fs::exists(root / "plots"));
    save_in(root / "demo/mainline" / question.name, results_for(question));
  }
  fill_pages(request);
  for (const Question& question : questions()) {
    EXPECT_THAT(read_file(root / "page.md"), HasSubstr(std::string(question.text)));
    EXPECT_TRUE(fs::exists(root / "plots" / (std::string(question.name) + ".svg")));
  }
}

}  // namespace
}  // namespace cbbr::test
