// SPDX-License-Identifier: GPL-2.0
#include "analysis/range_set.h"

#include <gtest/gtest.h>

#include <random>
#include <set>

namespace cbbr {
namespace {

TEST(RangeSet, AgreesWithASetOfBytes) {
  std::mt19937 random(1);
  RangeSet ranges;
  std::set<int64_t> bytes;
  for (int step = 0; step < 5000; ++step) {
    // Afresh, before all gaps are filled.
    if (step % 20 == 0) {
      ranges = {};
      bytes.clear();
    }
    const auto begin = static_cast<int64_t>(random() % 100);
    const ByteRange range{begin, begin + static_cast<int64_t>(random() % 20)};

    std::vector<int64_t> expected;
    for (int64_t byte = range.begin; byte < range.end; ++byte) {
      if (bytes.insert(byte).second) expected.push_back(byte);
    }
    std::vector<int64_t> changed;
    ranges.add(range, [&](ByteRange part) {
      for (int64_t byte = part.begin; byte < part.end; ++byte) changed.push_back(byte);
    });

    int64_t contiguous = 0;
    while (bytes.contains(contiguous)) ++contiguous;
    ASSERT_EQ(changed, expected);
    ASSERT_EQ(ranges.size(), std::ssize(bytes));
    ASSERT_EQ(ranges.contiguous_end(), contiguous);
  }
}

TEST(RangeSet, GivesUpItsLowEndToStaySmall) {
  RangeSet forgetful;
  for (int64_t i = 1; i <= 5; ++i) forgetful.add({i * 10, i * 10 + 1});
  RangeSet filling = forgetful;

  forgetful.keep_highest(2);
  EXPECT_EQ(forgetful.size(), 2);
  EXPECT_EQ(forgetful.highest_end(), 51);
  filling.fill_lowest_gaps(2);
  EXPECT_EQ(filling.contiguous_end(), 41);
}

}  // namespace
}  // namespace cbbr
