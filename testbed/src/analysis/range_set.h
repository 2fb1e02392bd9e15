// SPDX-License-Identifier: GPL-2.0
// A set of byte offsets, kept as disjoint ranges.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <map>

namespace cbbr {

// From `begin` up to but not including `end`.
struct ByteRange {
  int64_t begin = 0;
  int64_t end = 0;

  int64_t size() const { return end - begin; }
  bool empty() const { return end <= begin; }
  bool overlaps(const ByteRange& other) const { return begin < other.end && other.begin < end; }
  ByteRange shifted(int64_t by) const { return {begin + by, end + by}; }
};

class RangeSet {
 public:
  // Calls `on_fresh` with each part of `range` that was not in the set, and returns their size.
  template <typename OnFresh>
  int64_t add(ByteRange range, OnFresh on_fresh) {
    if (range.empty()) return 0;
    auto next = ranges_.upper_bound(range.begin);
    const bool extends = next != ranges_.begin() && std::prev(next)->second >= range.begin;
    int64_t& end =
        (extends ? std::prev(next) : ranges_.emplace_hint(next, range.begin, range.begin))->second;

    int64_t fresh = 0;
    while (end < range.end) {
      const bool meets_next = next != ranges_.end() && next->first <= range.end;
      const ByteRange gap{end, meets_next ? next->first : range.end};
      fresh += gap.size();
      on_fresh(gap);
      end = meets_next ? next->second : range.end;
      if (meets_next) next = ranges_.erase(next);
    }
    size_ += fresh;
    return fresh;
  }

  int64_t add(ByteRange range) {
    return add(range, [](ByteRange) {});
  }

  // Bounds the memory, at the price of forgetting the lowest ranges.
  void keep_highest(size_t count) {
    while (ranges_.size() > count) {
      size_ -= ranges_.begin()->second - ranges_.begin()->first;
      ranges_.erase(ranges_.begin());
    }
  }

  // Bounds the memory, at the price of counting the lowest gaps as filled.
  void fill_lowest_gaps(size_t count) {
    while (ranges_.size() > count) add({0, std::next(ranges_.begin())->first});
  }

  // Where the run of bytes that starts at offset 0 ends.
  int64_t contiguous_end() const {
    return !ranges_.empty() && ranges_.begin()->first <= 0 ? ranges_.begin()->second : 0;
  }

  int64_t highest_end() const { return ranges_.empty() ? 0 : ranges_.rbegin()->second; }
  int64_t size() const { return size_; }

 private:
  std::map<int64_t, int64_t> ranges_;  // begin -> end; no two touch.
  int64_t size_ = 0;
};

}  // namespace cbbr
