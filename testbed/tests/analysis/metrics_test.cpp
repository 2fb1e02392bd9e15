// SPDX-License-Identifier: GPL-2.0
#include <algorithm>

#include "capture_fixture.h"

namespace cbbr::test {
namespace {

constexpr double kBytesPerMbit = 1e6 / 8 * kBinSeconds;

Flow steady_flow(double mbit, size_t path, const std::string& background_cc = "") {
  Flow flow;
  flow.background = !background_cc.empty();
  flow.cc = background_cc;
  flow.segment_bytes = 1400;
  flow.end_s = 30;
  flow.delivered_bytes.assign(300, mbit * kBytesPerMbit);
  PathTraffic& traffic = flow.paths.emplace_back();
  traffic.path = path;
  traffic.wire_bytes = flow.delivered_bytes;
  traffic.rtt_s.assign(300, 0.05);
  return flow;
}

// 20 Mbit/s for 30 s on the first of two paths.
class MetricsTest : public testing::Test {
 protected:
  MetricsTest() {
    run_.warmup_s = 5;
    run_.duration_s = 30;
    run_.paths.resize(2);
    run_.flows = {steady_flow(20, 0)};
  }

  void slow_down(size_t first_bin, size_t bins, double mbit) {
    Flow& flow = run_.flows[0];
    std::fill_n(&flow.delivered_bytes[first_bin], bins, mbit * kBytesPerMbit);
    flow.paths[0].wire_bytes = flow.delivered_bytes;
  }

  double value(const MetricQuery& query) const { return metric(run_, query); }

  Measurement run_;
};

TEST_F(MetricsTest, RatesSkipTheWarmUpButByteCountsDoNot) {
  slow_down(0, 50, 8);
  EXPECT_DOUBLE_EQ(value({"goodput"}), 20e6);
  EXPECT_DOUBLE_EQ(value({"wire_bytes"}), (8 * 5 + 20 * 25) * 1e6 / 8);
  EXPECT_NEAR(value({.name = "goodput", .from_s = 4.7, .to_s = 5.3}), 14e6, 1);
  EXPECT_DOUBLE_EQ(value({.name = "goodput", .from_s = 29, .to_s = 99}), 20e6);
  EXPECT_EQ(evaluate_metric(run_, {.name = "goodput", .from_s = 31}), std::nullopt);
}

TEST_F(MetricsTest, AnUnusedPathHasNoShare) {
  EXPECT_EQ(value({"path_share", 0}), 1);
  EXPECT_EQ(value({"path_share", 1}), 0);
  EXPECT_EQ(value({"path_share"}), 0);
  EXPECT_EQ(evaluate_metric(run_, {"path_share", 2}), std::nullopt);
}

TEST_F(MetricsTest, TIsTheMeanOfBbrFlowsOnTheBestPath) {
  EXPECT_EQ(evaluate_metric(run_, {"T"}), std::nullopt);
  run_.flows.insert(run_.flows.end(), {steady_flow(10, 0, "bbr"), steady_flow(14, 1, "bbr"),
                                       steady_flow(18, 1, "bbr"), steady_flow(40, 1, "cubic")});
  EXPECT_DOUBLE_EQ(value({"T"}), 16e6);
  EXPECT_DOUBLE_EQ(value({"background_goodput", 1}), 24e6);
  EXPECT_DOUBLE_EQ(value({"background_total"}), 82e6);
}

TEST_F(MetricsTest, ABackgroundFlowCountsWhileItRuns) {
  Flow& late = run_.flows.emplace_back(steady_flow(10, 0, "bbr"));
  late.start_s = 20;
  std::fill_n(late.delivered_bytes.begin(), 200, 0);
  EXPECT_DOUBLE_EQ(value({"T"}), 10e6);
  EXPECT_EQ(evaluate_metric(run_, {.name = "T", .to_s = 15}), std::nullopt);
}

TEST_F(MetricsTest, JainsIndex) {
  EXPECT_EQ(evaluate_metric(run_, {"jain"}), std::nullopt);
  run_.flows.insert(run_.flows.end(), {steady_flow(10, 0), steady_flow(30, 1, "bbr")});
  EXPECT_DOUBLE_EQ(value({"jain"}), 900.0 / (2 * 500));
  EXPECT_DOUBLE_EQ(value({"jain_all"}), 3600.0 / (3 * 1400));
  EXPECT_DOUBLE_EQ(value({"total_goodput"}), 30e6);
  EXPECT_DOUBLE_EQ(value({.name = "goodput", .connection = 1}), 10e6);
}

TEST_F(MetricsTest, AStallCountsInEveryWindowThatItTouches) {
  Series& gaps = run_.flows[0].stall_s;
  gaps.assign(300, 0.001);
  std::fill_n(&gaps[100], 20, 0);
  gaps[120] = 2.05;
  EXPECT_EQ(value({.name = "stall", .from_s = 9, .to_s = 11}), 2.05);
  EXPECT_EQ(value({.name = "stall", .from_s = 11, .to_s = 13}), 2.05);
  EXPECT_EQ(value({.name = "stall", .to_s = 9}), 0.001);
  EXPECT_EQ(value({.name = "stall", .from_s = 13}), 0.001);
}

TEST_F(MetricsTest, WindowsSlideBinByBin) {
  slow_down(105, 10, 10);
  slow_down(205, 10, 30);
  EXPECT_DOUBLE_EQ(value({"min_goodput_1s"}), 10e6);
  EXPECT_DOUBLE_EQ(value({"min_goodput_2s"}), 15e6);
  EXPECT_DOUBLE_EQ(value({"max_goodput_1s"}), 30e6);
  EXPECT_DOUBLE_EQ(value({"max_goodput_2s"}), 25e6);
}

TEST_F(MetricsTest, RttProbesAreSetAside) {
  for (const size_t bin : {100, 202}) {
    slow_down(bin - 1, 4, 12);
    slow_down(bin, 2, 0.9);
  }
  EXPECT_LT(value({"min_goodput_1s"}), 15e6);
  EXPECT_DOUBLE_EQ(value({"steady_min_goodput_1s"}), 20e6);
}

TEST_F(MetricsTest, AnOutageIsNoProbe) {
  slow_down(100, 2, 0);
  EXPECT_DOUBLE_EQ(value({"steady_min_goodput_1s"}), 16e6);
}

TEST_F(MetricsTest, ALongSlumpIsNoProbe) {
  slow_down(100, 8, 0.9);
  EXPECT_DOUBLE_EQ(value({"steady_min_goodput_1s"}), value({"min_goodput_1s"}));
}

TEST_F(MetricsTest, AShallowDipIsNoProbe) {
  slow_down(100, 2, 5);
  EXPECT_DOUBLE_EQ(value({"steady_min_goodput_1s"}), 17e6);
}

TEST_F(MetricsTest, FrequentDipsAreNotAllProbes) {
  slow_down(100, 2, 0.9);
  slow_down(140, 2, 1);
  EXPECT_DOUBLE_EQ(value({"steady_min_goodput_1s"}), 16.2e6);
}

TEST_F(MetricsTest, TheBestPathChangesWithTime) {
  run_.paths[0].capacity_bytes.assign(150, 20 * kBytesPerMbit);
  run_.paths[1].capacity_bytes.assign(300, 10 * kBytesPerMbit);
  slow_down(150, 150, 9);
  EXPECT_DOUBLE_EQ(value({"steady_best_path_ratio_2s"}), 0.9);
}

TEST_F(MetricsTest, MessagesCountByTheTimeTheyWereSent) {
  run_.messages = {{1, 9}};
  for (int i = 1; i <= 100; ++i) run_.messages.push_back({10, i * 0.001});
  EXPECT_DOUBLE_EQ(value({"message_delay_p50"}), 0.05);
  EXPECT_DOUBLE_EQ(value({"message_delay_p99"}), 0.099);
}

TEST_F(MetricsTest, ObjectsCountByTheTimeTheyBegan) {
  run_.objects = {{1, 9}};
  for (int i = 1; i <= 100; ++i) run_.objects.push_back({10, i * 0.001});
  EXPECT_EQ(value({"objects"}), 100);
  EXPECT_NEAR(value({"object_time_mean"}), 0.0505, 1e-9);
  EXPECT_DOUBLE_EQ(value({"object_time_p50"}), 0.05);
  EXPECT_DOUBLE_EQ(value({"object_time_p90"}), 0.09);
  EXPECT_DOUBLE_EQ(value({"object_time_p99"}), 0.099);
  EXPECT_DOUBLE_EQ(value({"object_time_max"}), 0.1);
}

TEST_F(MetricsTest, AnUnfinishedObjectCanOnlyMakeAFigureWorse) {
  run_.objects = {{10, 1}, {11, 3}, {29.9, 0.1, false}};
  EXPECT_EQ(value({"object_time_mean"}), 2);
  run_.objects.back() = {22, 8, false};
  EXPECT_EQ(value({"object_time_mean"}), 4);
  EXPECT_EQ(value({"object_time_max"}), 8);
  EXPECT_EQ(value({"objects"}), 2);
  EXPECT_EQ(value({.name = "object_time_p50", .from_s = 20}), 8);
}

TEST_F(MetricsTest, TheTotalDuplicateShareIsThatOfAllConnectionsUnderTest) {
  run_.flows.insert(run_.flows.end(), {steady_flow(5, 1), steady_flow(30, 1, "bbr")});
  run_.flows[1].paths[0].duplicate_bytes = run_.flows[1].paths[0].wire_bytes;
  EXPECT_EQ(value({"duplicate_share"}), 0);
  EXPECT_DOUBLE_EQ(value({"total_duplicate_share"}), 0.2);
  EXPECT_DOUBLE_EQ(value({"total_duplicate_share", 1}), 1);
}

TEST_F(MetricsTest, ATransferMayEndWithinTheWarmUp) {
  run_.duration_s = 0.3;
  run_.completion_s = 0.31;
  EXPECT_EQ(value({"completion_time"}), 0.31);
}

TEST_F(MetricsTest, APathThatCarriesNothingNewHasNoComebackTime) {
  run_.flows[0].paths[0].comebacks = {{10, 10.5}, {20, std::nullopt}};
  EXPECT_EQ(value({"comeback_time"}), 0.5);
  EXPECT_EQ(evaluate_metric(run_, {.name = "comeback_time", .from_s = 15}), std::nullopt);
}

TEST_F(MetricsTest, GroupsAreJudgedByWhoIsTogether) {
  run_.paths[0].bottleneck.assign(300, 0);
  run_.paths[1].bottleneck.assign(300, 1);
  run_.traces.resize(2);
  for (size_t path = 0; path < 2; ++path) {
    run_.traces[path].path = path;
    run_.traces[path].time_s = {0, 9.95, 30};
  }
  run_.traces[0].group = {7, 7, 7};
  run_.traces[1].group = {7, 4, 4};
  EXPECT_DOUBLE_EQ(value({"grouping_accuracy"}), 0.8);
}

TEST_F(MetricsTest, RefusesMeaninglessQueries) {
  EXPECT_THROW(value({"goodpoot"}), std::invalid_argument);
  EXPECT_THROW(value({"stall", 0}), std::invalid_argument);
}

TEST(Metrics, AnEmptyRunGivesNoNonsense) {
  Measurement empty;
  empty.duration_s = 10;
  empty.flows.resize(1);
  for (const MetricInfo& info : all_metrics()) {
    EXPECT_EQ(evaluate_metric(empty, {std::string(info.name)}).value_or(0), 0) << info.name;
  }
}

TEST(Metrics, AreShownInReadableUnits) {
  EXPECT_EQ(format_metric(18.73e6, MetricUnit::kBitsPerSecond), "18.7 Mbit/s");
  EXPECT_EQ(format_metric(0.0521, MetricUnit::kSeconds), "52.1 ms");
  EXPECT_EQ(format_metric(1.5, MetricUnit::kSeconds), "1.50 s");
  EXPECT_EQ(format_metric(0.032, MetricUnit::kRatio), "3.2%");
  EXPECT_EQ(format_metric(640, MetricUnit::kBytes), "640 B");
}

TEST(Metrics, AreAllDocumented) {
  const std::string manual = read_file(CBBR_SOURCE_DIR "/../docs/measurement.md");
  for (const MetricInfo& info : all_metrics()) {
    EXPECT_NE(manual.find("`" + std::string(info.name) + "`"), std::string::npos) << info.name;
  }
}

}  // namespace
}  // namespace cbbr::test
