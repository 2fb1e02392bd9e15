// SPDX-License-Identifier: GPL-2.0
// What scripts/run-cost and scripts/run-torture rely on. None of these starts a guest or a trial.
#include <gmock/gmock.h>

#include "support/process.h"

namespace cbbr {
namespace {

using testing::HasSubstr;

void expect_refusal(const Command& command, const std::string& reason) {
  const CommandResult result = run_command(command);
  EXPECT_EQ(result.status, 2) << reason;
  EXPECT_THAT(result.errors, HasSubstr(reason));
}

TEST(CostCommand, HelpStillRefusesWhatIsWrong) {
  expect_refusal({CBBR_COST, "--help", "--fast"}, "--fast");
  expect_refusal({CBBR_COST, "--help", "rate-9"}, "no row 'rate-9'");
  expect_refusal({CBBR_COST, "--help", "--known-gap=rate-1"}, "has no name");
  expect_refusal({CBBR_COST, "--help", "--kernel", "image"}, "--modules");
}

TEST(CostCommand, AnOptionLeavesTheRowsAfterIt) {
  EXPECT_THAT(run_checked({CBBR_COST, "-h", "--variant", "cbbr+arp", "rate-1", "--known-gap",
                           "rate-1=a, b", "window"}),
              testing::EndsWith("Rows: rate-1 window\n"));
}

TEST(TortureCommand, TakesPositiveNumbersAndMoreThanOneSeed) {
  expect_refusal({CBBR_TORTURE, "--scale", "0", "none"}, "--scale");
  expect_refusal({CBBR_TORTURE, "--seed", "1x", "none"}, "--seed");
  expect_refusal({CBBR_TORTURE, "--seed", "1", "--seed", "2", "none"}, "no trial 'none'");
}

}  // namespace
}  // namespace cbbr
