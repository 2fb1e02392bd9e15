// SPDX-License-Identifier: GPL-2.0
#include "samples.h"

namespace cbbr {
namespace {

constexpr const char* kSampled = R"(
repeats = 3
sample = { points = 5, rate = { from = '1Mbit', to = '9Mbit' } }
path = [{ rate = '$rate', rtt = '50ms' }]
)";

Scenario parse_as(Form form, const std::string& body) {
  return parse_scenario("duration = '30s'\n" + body + "\n" + samples::kVariant, "s.toml", {}, form);
}

TEST(ShortForm, ReplacesWhatItNamesAndOnlyOnRequest) {
  const std::string body =
      std::string("short = { duration = '12s', repeats = 1, sample.points = 2 }") + kSampled;
  const Scenario whole = parse_as(Form::kWhole, body);
  EXPECT_FALSE(whole.shortened);
  EXPECT_EQ(whole.seeds.size(), 3U);
  ASSERT_EQ(whole.cases.size(), 5U);
  EXPECT_EQ(whole.cases[1].setup.duration_s, 30);

  const Scenario shortened = parse_as(Form::kShort, body);
  EXPECT_TRUE(shortened.shortened);
  EXPECT_EQ(shortened.seeds.size(), 1U);
  ASSERT_EQ(shortened.cases.size(), 2U);
  EXPECT_EQ(shortened.cases[1].setup.duration_s, 12);
  EXPECT_EQ(shortened.cases[1].parameters, whole.cases[1].parameters);
}

TEST(ShortForm, AScenarioWithoutOneRunsWhole) {
  const Scenario scenario = parse_as(Form::kShort, kSampled);
  EXPECT_FALSE(scenario.shortened);
  EXPECT_EQ(scenario.seeds.size(), 3U);
}

TEST(ShortForm, BadOnesAreRefusedAtTheirLine) {
  const auto refusal = [](Form form, const std::string& table, const std::string& rest) {
    return test::error_of([&] { parse_as(form, "short = " + table + "\n" + rest); });
  };
  EXPECT_CONTAINS(refusal(Form::kWhole, "{ repeat = 1 }", samples::kPath),
                  "s.toml:2: unknown key 'repeat'");
  EXPECT_CONTAINS(refusal(Form::kWhole, "true", samples::kPath), "s.toml:2:");
  EXPECT_CONTAINS(refusal(Form::kShort, "{ repeats = 0 }", samples::kPath), "s.toml:2:");
  EXPECT_CONTAINS(refusal(Form::kShort, "{ parameters.rate = '1Mbit' }", samples::kPath),
                  "s.toml:2:");
}

}  // namespace
}  // namespace cbbr
