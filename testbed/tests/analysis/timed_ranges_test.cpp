// SPDX-License-Identifier: GPL-2.0
#include "analysis/timed_ranges.h"

#include <gtest/gtest.h>

#include <map>
#include <random>

namespace cbbr {
namespace {

using TimeByByte = std::map<int64_t, double>;

auto collect_into(TimeByByte& removed) {
  return [&](ByteRange part, double time_s) {
    for (int64_t byte = part.begin; byte < part.end; ++byte) removed[byte] = time_s;
  };
}

TEST(TimedRanges, AgreeWithAMapOfBytes) {
  std::mt19937 random(1);
  TimedRanges ranges;
  TimeByByte bytes;
  for (int step = 0; step < 5000; ++step) {
    const auto begin = static_cast<int64_t>(random() % 100);
    const ByteRange range{begin, begin + 1 + static_cast<int64_t>(random() % 20)};
    const TimeByByte expected(bytes.lower_bound(range.begin), bytes.lower_bound(range.end));
    bytes.erase(bytes.lower_bound(range.begin), bytes.lower_bound(range.end));
    ASSERT_EQ(ranges.bytes_within(range), std::ssize(expected));
    TimeByByte removed;
    ranges.remove(range, collect_into(removed));
    ASSERT_EQ(removed, expected);

    if (random() % 3 == 0) continue;
    ranges.add(range, step);
    collect_into(bytes)(range, step);
  }
}

TEST(TimedRanges, GiveUpTheirLowEndToStaySmall) {
  TimedRanges ranges;
  for (const int64_t begin : {30, 10, 20}) ranges.add({begin, begin + 1}, 0.5);
  TimeByByte removed;
  ranges.keep_highest(1, collect_into(removed));
  EXPECT_EQ(removed, (TimeByByte{{10, 0.5}, {20, 0.5}}));
}

}  // namespace
}  // namespace cbbr
