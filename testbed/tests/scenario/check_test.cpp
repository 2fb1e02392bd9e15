// SPDX-License-Identifier: GPL-2.0
// What checks mean is tested in expect/; here, which of them are accepted.
#include "samples.h"

namespace cbbr {
namespace {

Check check_of(const std::string& check) {
  return samples::parse(std::string(samples::kPath) + "[expect]\ncheck = \"" + check + "\"")
      .expectations.at(0)
      .check;
}

std::string check_refusal(const std::string& check) {
  return test::error_of([&] { check_of(check); });
}

TEST(Check, ConstantsTakeUnits) {
  EXPECT_EQ(check_of("stall <= 200 ms").sides[1].value, 0.2);
  EXPECT_EQ(check_of("goodput \u2265 20 Mbit/s").sides[1].value, 2e7);
  EXPECT_EQ(check_of("duplicate_share<2 %").sides[1].value, 0.02);
  EXPECT_EQ(check_of("completion_time < 2 min").sides[1].value, 120);
}

TEST(Check, RefusesAMisspeltName) {
  EXPECT_EQ(check_refusal("godput >= F"),
            "s.toml:6: check: unknown metric 'godput'; did you mean 'goodput'?");
  EXPECT_CONTAINS(check_refusal("goodput >= 0.9 goodptu"), "did you mean 'goodput'?");
  EXPECT_CONTAINS(check_refusal("stall <= 200 mss"), "did you mean 'ms'?");
  EXPECT_CONTAINS(check_refusal("goodput > goodput of 'cbbr-arp'"), "did you mean 'cbbr+arp'?");
}

TEST(Check, RefusesUnitsThatDoNotFit) {
  EXPECT_CONTAINS(check_refusal("stall <= 200"), "a time does not go with a plain number");
  EXPECT_CONTAINS(check_refusal("goodput + stall > 0"), "a rate does not go with a time");
  EXPECT_CONTAINS(check_refusal("goodput / F > 1Mbit"), "does not go with");
  EXPECT_CONTAINS(check_refusal("goodput * F > 0"), "cannot multiply");
}

TEST(Check, RefusesAPathThatCannotBeMeant) {
  EXPECT_CONTAINS(check_refusal("wire_rate[2] > 0"), "has only 1");
  EXPECT_CONTAINS(check_refusal("wire_rate[0] > 0"), "from 1 to 8");
  EXPECT_CONTAINS(check_refusal("stall[1] > 0"), "not measured per path");
  EXPECT_CONTAINS(check_refusal("wire_rate[i] > 0"), "needs min_path");
  EXPECT_CONTAINS(check_refusal("stall < stall of bbr[2]"), "has only 1");
  EXPECT_CONTAINS(check_refusal("stall < stall of bbr[i]"), "needs min_path");
  EXPECT_CONTAINS(check_refusal("stall < stall of bbr"),
                  "expected a path, as in bbr[1], or quotes");
  EXPECT_CONTAINS(check_refusal("stall < stall of F"), "or a reference run, as in bbr[1], at 'F'");
}

TEST(Check, RefusesWhatComparesNothing) {
  EXPECT_CONTAINS(check_refusal("goodput"), "expected one of <");
  EXPECT_CONTAINS(check_refusal("goodput = F"), "at '= F'");
  EXPECT_CONTAINS(check_refusal("goodput > 0 and F"), "expected one of <");
  EXPECT_CONTAINS(check_refusal("1 < 2"), "measures nothing");
  EXPECT_CONTAINS(check_refusal("(goodput > F"), "expected ')'");
  EXPECT_CONTAINS(check_refusal("goodput / F > 0,9"), "at ',9'");
  EXPECT_CONTAINS(check_refusal(std::string(1000, '(')), "longer than");
}

}  // namespace
}  // namespace cbbr
