// SPDX-License-Identifier: GPL-2.0
#include "topology/release_schedule.h"

#include <gtest/gtest.h>

namespace cbbr {
namespace {

using namespace std::chrono_literals;

Link traced(Opportunities opportunities, std::int64_t buffer_packets = 100) {
  return {{.buffer_bytes = buffer_packets * 1500}, {}, {}, std::move(opportunities)};
}

TEST(ReleaseSchedule, PacketsTakeTheOpportunitiesInTurnAndTheTraceStartsOver) {
  const Link link = traced({0, 2, 0, 0, 1});
  ReleaseSchedule schedule(link, 1);
  for (const auto release : {1ms, 1ms, 4ms, 6ms, 6ms, 9ms}) {
    EXPECT_EQ(schedule.admit(100us, 1500), release);
  }
}

TEST(ReleaseSchedule, AnUnusedOpportunityIsLost) {
  const Link link = traced({0, 9, 0, 0, 1});
  ReleaseSchedule schedule(link, 1);
  EXPECT_EQ(schedule.admit(0ms, 1500), 1ms);
  EXPECT_EQ(schedule.admit(1001us, 100), 4ms);
}

TEST(ReleaseSchedule, ShortPacketsShareAnOpportunity) {
  const Link link = traced({0, 1});
  ReleaseSchedule schedule(link, 1);
  for (const auto release : {1ms, 3ms, 3ms, 5ms}) EXPECT_EQ(schedule.admit(0ms, 1000), release);
}

TEST(ReleaseSchedule, TheBufferHoldsItsPacketsAndNoMore) {
  const Link link = traced({0, 1}, 4);
  ReleaseSchedule schedule(link, 1);
  for (int i = 0; i < 4; ++i) EXPECT_TRUE(schedule.admit(0ms, 1500));
  EXPECT_FALSE(schedule.admit(999us, 40));
  EXPECT_EQ(schedule.admit(1001us, 1500), 9ms);
}

TEST(ReleaseSchedule, ATraceThatIsAllOutagePassesNothing) {
  const Link link = traced({0, 0});
  EXPECT_FALSE(ReleaseSchedule(link, 1).admit(0ms, 40));
}

TEST(ReleaseSchedule, BatchesGatherWhatATraceLetsThrough) {
  Link link = traced({0, 0, 0, 1});
  link.batch_s = 0.01;
  ReleaseSchedule schedule(link, 1);
  for (const auto release : {10ms, 10ms, 20ms}) EXPECT_EQ(schedule.admit(0ms, 1500), release);
}

TEST(ReleaseSchedule, ReorderingHoldsItsShareBack) {
  Link link;
  link.reordering = {0.1, 0.02};
  ReleaseSchedule schedule(link, 1);
  int late = 0;
  for (auto time = 0ms; time < 10s; ++time) {
    const auto release = schedule.admit(time, 1500);
    late += release == time + 20ms ? 1 : 0;
    ASSERT_TRUE(release == time || release == time + 20ms);
  }
  EXPECT_NEAR(late, 1000, 100);
}

TEST(ReleaseSchedule, LongJitterSpansItsRangeAndKeepsTheOrder) {
  const Link link = {{.delay_s = 10, .jitter_s = 10}, {}};
  ReleaseSchedule schedule(link, 1);
  ReleaseSchedule::Time last = {};
  for (int i = 0; i < 1000; ++i) {
    const ReleaseSchedule::Time release = schedule.admit(0s, 1500).value_or(-1s);
    ASSERT_GE(release, last);
    last = release;
  }
  EXPECT_GT(last, 19s);
  EXPECT_LE(last, 20s);
}

}  // namespace
}  // namespace cbbr
