// SPDX-License-Identifier: GPL-2.0
// Bytes that wait for something, each with the time since when.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <map>

#include "analysis/range_set.h"

namespace cbbr {

class TimedRanges {
 public:
  // `range` must not overlap one that is held.
  void add(ByteRange range, double time_s) {
    ranges_.emplace_hint(ranges_.end(), range.begin, Held{range.end, time_s});
  }

  // Takes `range` out, and calls `on_removed(part, time_s)` for each part of it that was held.
  template <typename OnRemoved>
  void remove(ByteRange range, OnRemoved on_removed) {
    auto it = ranges_.upper_bound(range.begin);
    if (it != ranges_.begin() && std::prev(it)->second.end > range.begin) --it;
    while (!range.empty() && it != ranges_.end() && it->first < range.end) {
      const int64_t begin = it->first;
      const Held held = it->second;
      const ByteRange removed{std::max(begin, range.begin), std::min(held.end, range.end)};
      it = ranges_.erase(it);
      if (begin < removed.begin) ranges_.emplace_hint(it, begin, Held{removed.begin, held.time_s});
      if (removed.end < held.end) it = ranges_.emplace_hint(it, removed.end, held);
      on_removed(removed, held.time_s);
    }
  }

  int64_t bytes_within(ByteRange range) const {
    auto it = ranges_.upper_bound(range.begin);
    if (it != ranges_.begin()) --it;
    int64_t bytes = 0;
    for (; it != ranges_.end() && it->first < range.end; ++it) {
      bytes += std::max<int64_t>(
          std::min(it->second.end, range.end) - std::max(it->first, range.begin), 0);
    }
    return bytes;
  }

  // Removes the lowest ranges, until `count` are left.
  template <typename OnRemoved>
  void keep_highest(size_t count, OnRemoved on_removed) {
    while (ranges_.size() > count) {
      remove({ranges_.begin()->first, ranges_.begin()->second.end}, on_removed);
    }
  }

 private:
  struct Held {
    int64_t end;
    double time_s;
  };

  std::map<int64_t, Held> ranges_;  // By their first byte.
};

}  // namespace cbbr
