// SPDX-License-Identifier: GPL-2.0
// The link models against the recordings that docs/links.md lists, and the keys of real links.
#include <gmock/gmock.h>

#include <cmath>
#include <numeric>

#include "samples.h"
#include "scenario/course.h"

namespace cbbr {
namespace {

using testing::AllOf;
using testing::Ge;
using testing::Le;

auto between(double low, double high) { return AllOf(Ge(low), Le(high)); }

Setup run_of(const std::string& paths, std::uint32_t seed, double duration_s = 30) {
  Setup setup = samples::setup_of(paths);
  setup.duration_s = duration_s;
  follow_courses(setup, seed);
  return setup;
}

std::string model_path(const std::string& model) {
  return "[[path]]\nrate = '12Mbit'\nrtt = '40ms'\nmodel = '" + model + "'\n";
}

// Each window's rate over the mean rate, less 1.
std::vector<double> swings(const Opportunities& packets, std::ptrdiff_t window_ms) {
  std::vector<double> values;
  for (auto from = packets.begin(); packets.end() - from >= window_ms; from += window_ms) {
    values.push_back(std::accumulate(from, from + window_ms, 0.0) / static_cast<double>(window_ms) -
                     1);
  }
  return values;
}

double covariance(const std::vector<double>& values, std::ptrdiff_t lag) {
  return std::inner_product(values.begin() + lag, values.end(), values.begin(), 0.0) /
         static_cast<double>(std::ssize(values) - lag);
}

double variation(const Opportunities& packets, std::ptrdiff_t window_ms) {
  return std::sqrt(covariance(swings(packets, window_ms), 0));
}

double memory(const Opportunities& packets, std::ptrdiff_t lag_s) {
  const std::vector<double> seconds = swings(packets, 1000);
  return covariance(seconds, lag_s) / covariance(seconds, 0);
}

std::vector<std::size_t> gap_starts(const Opportunities& packets, std::size_t least_ms) {
  std::vector<std::size_t> starts;
  std::size_t idle_ms = 0;
  for (std::size_t ms = 0; ms < packets.size(); ++ms) {
    idle_ms = packets[ms] == 0 ? idle_ms + 1 : 0;
    if (idle_ms == least_ms) starts.push_back(ms + 1 - least_ms);
  }
  return starts;
}

TEST(LinkModels, CellularIsWithinTheRangeOfRecordedLte) {
  const Opportunities hour = run_of(model_path("cellular"), 1, 3600).paths[0].link.opportunities;
  const auto gaps_a_minute = [&](std::size_t ms) {
    return static_cast<double>(gap_starts(hour, ms).size()) / 60;
  };
  EXPECT_NEAR(swings(hour, std::ssize(hour)).at(0), 0, 1e-4);
  EXPECT_THAT(variation(hour, 10), between(1.08, 1.29));
  EXPECT_THAT(variation(hour, 100), between(0.69, 1.04));
  EXPECT_THAT(variation(hour, 1000), between(0.59, 0.85));
  EXPECT_THAT(memory(hour, 1), between(0.63, 0.82));
  EXPECT_THAT(memory(hour, 5), between(0.07, 0.49));
  EXPECT_THAT(gaps_a_minute(50), between(66, 138));
  EXPECT_THAT(gaps_a_minute(200), between(3.9, 11));
  EXPECT_THAT(gaps_a_minute(1000), between(0.1, 0.8));
}

TEST(LinkModels, StarlinkIsHandedOverEvery15Seconds) {
  const Link link = run_of(model_path("starlink"), 1, 3600).paths[0].link;
  EXPECT_NEAR(variation(link.opportunities, 1000), 0.18, 0.03);
  EXPECT_NEAR(variation(link.opportunities, 100), 0.22, 0.03);
  const std::vector<std::size_t> gaps = gap_starts(link.opportunities, 50);
  ASSERT_EQ(link.steps.size(), 240U);
  ASSERT_GE(gaps.size(), 240U);
  EXPECT_TRUE(gap_starts(link.opportunities, 135).empty());
  for (std::size_t i = 0; i < link.steps.size(); ++i) {
    EXPECT_NEAR(link.steps[i].at_s, link.steps[0].at_s + 15.0 * static_cast<double>(i), 1e-6);
    EXPECT_NEAR(static_cast<double>(gaps[i]) / 1e3, link.steps[i].at_s, 0.01);
    EXPECT_THAT(link.steps[i].shape.delay_s, between(0.02, 0.03));
  }
}

TEST(LinkModels, StarlinksDelayAddsToTheScenariosChanges) {
  const Link link =
      run_of(model_path("starlink") + "change = { at = '10s', rtt = '200ms', loss = '1%' }", 1)
          .paths[0]
          .link;
  EXPECT_THAT(link.at(9.9).delay_s, between(0.02, 0.03));
  EXPECT_THAT(link.at(29).delay_s, between(0.1, 0.11));
  EXPECT_EQ(link.at(29).loss, 0.01);
}

TEST(LinkModels, BothSeedsAndThePathDecideTheCourse) {
  const std::string pair = model_path("cellular") + "count = 2\n";
  const auto first = run_of(pair, 1);
  EXPECT_EQ(first, run_of(pair, 1));
  EXPECT_NE(first.paths[0], first.paths[1]);
  EXPECT_NE(first.paths[0], run_of(pair, 2).paths[0]);
  EXPECT_NE(first.paths[0], run_of(pair + "seed = 2", 1).paths[0]);
}

TEST(WayBack, ItsBufferGoesByItsOwnRateAndThePathsRtt) {
  const Path path =
      samples::setup_of(std::string(samples::kPath) + "back = { rate = '2Mbit', background = 1 }")
          .paths[0];
  EXPECT_EQ(path.back.value_or(Link()).shape.buffer_bytes, 12500);
  EXPECT_EQ(path.back_background.size(), 1U);
  EXPECT_TRUE(path.background.empty());
}

TEST(WayBack, IsBatchedWithThePath) {
  const Path path = samples::setup_of(std::string(samples::kPath) + "batch = '8ms'").paths[0];
  EXPECT_EQ(path.back.value_or(Link()).batch_s, 0.008);
  EXPECT_FALSE(samples::setup_of(std::string(samples::kPath) + "batch = 0").paths[0].back);
}

}  // namespace
}  // namespace cbbr
