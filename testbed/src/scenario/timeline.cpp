// SPDX-License-Identifier: GPL-2.0
#include "scenario/timeline.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <set>

namespace cbbr {
namespace {

std::int64_t to_us(double time_s) { return std::llround(time_s * 1e6); }
double to_seconds(std::int64_t time_us) { return static_cast<double>(time_us) / 1e6; }
std::size_t index_of(Timeline::Field field) { return static_cast<std::size_t>(field); }

}  // namespace

Timeline::Timeline() {
  for (History& history : histories_) history[0] = 0;
  set(Field::kLossBurst, 0, 1);
  set(Field::kUp, 0, 1);
}

double Timeline::get(Field field, double time_s) const {
  return std::prev(histories_[index_of(field)].upper_bound(to_us(time_s)))->second;
}

double Timeline::settled_at(Field field) const {
  return to_seconds(histories_[index_of(field)].rbegin()->first);
}

void Timeline::set(Field field, double time_s, double value) {
  histories_[index_of(field)][to_us(time_s)] = value;
}

void Timeline::ramp(Field field, double from_s, double until_s, double value) {
  const double start = get(field, from_s);
  const std::int64_t steps =
      std::max<std::int64_t>(1, std::llround((until_s - from_s) / kRampStepS));
  for (std::int64_t step = 1; step <= steps; ++step) {
    const double progress = static_cast<double>(step) / static_cast<double>(steps);
    set(field, std::lerp(from_s, until_s, progress), std::lerp(start, value, progress));
  }
}

Shape Timeline::shape_at(double time_s) const {
  return {.rate_bps = get(Field::kRate, time_s),
          .delay_s = get(Field::kDelay, time_s),
          .jitter_s = get(Field::kJitter, time_s),
          .loss = get(Field::kLoss, time_s),
          .loss_burst = get(Field::kLossBurst, time_s),
          .buffer_bytes = std::llround(get(Field::kBuffer, time_s)),
          .up = get(Field::kUp, time_s) != 0};
}

Link Timeline::to_link(double duration_s) const {
  std::set<std::int64_t> times_us;
  for (const History& history : histories_) {
    for (const auto& entry : history) times_us.insert(entry.first);
  }
  Link link{shape_at(0), {}};
  for (const std::int64_t time_us : times_us) {
    if (time_us >= to_us(duration_s)) break;
    const Step step{to_seconds(time_us), shape_at(to_seconds(time_us))};
    if (step.shape != (link.steps.empty() ? link.shape : link.steps.back().shape)) {
      link.steps.push_back(step);
    }
  }
  return link;
}

}  // namespace cbbr
