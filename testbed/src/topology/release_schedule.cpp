// SPDX-License-Identifier: GPL-2.0
#include "topology/release_schedule.h"

#include "scenario/units.h"
#include "support/clock.h"

namespace cbbr {

using std::chrono::milliseconds;

bool needs_relay(const Link& link) {
  return !link.opportunities.empty() || link.batch_s > 0 || link.reordering ||
         link.ever(exceeds_netem);
}

double relay_delay_s(const Link& link) {
  constexpr double kAmpleS = 0.025;
  if (link.opportunities.empty()) return 0;
  double delay_s = std::min(kAmpleS, link.shape.delay_s - link.shape.jitter_s);
  for (const Step& step : link.steps) {
    delay_s = std::min(delay_s, step.shape.delay_s - step.shape.jitter_s);
  }
  return delay_s;
}

ReleaseSchedule::ReleaseSchedule(const Link& link, std::uint64_t seed)
    : link_(link), least_delay_(from_seconds(relay_delay_s(link))), dice_(seed) {}

std::optional<ReleaseSchedule::Time> ReleaseSchedule::admit(Time arrival, int bytes) {
  const Shape& shape = link_.at(to_seconds(arrival));
  arrival += least_delay_;
  if (exceeds_netem(shape)) arrival += from_seconds(dice_.uniform(0, 2 * shape.jitter_s));
  last_jittered_ = std::max(last_jittered_, arrival);

  const std::optional<Time> served = link_.opportunities.empty()
                                         ? last_jittered_
                                         : pass_queue(last_jittered_, bytes, shape.buffer_bytes);
  if (!served) return std::nullopt;
  Time release = *served;
  if (link_.reordering && dice_.chance(link_.reordering->share)) {
    release += from_seconds(link_.reordering->delay_s);
  }
  if (const Time period = from_seconds(link_.batch_s); period > Time()) {
    release = (release + period - Time(1)) / period * period;
  }
  return release;
}

// As in Mahimahi, an opportunity is for bytes: short packets share one, and what finds the queue
// empty is lost.
std::optional<ReleaseSchedule::Time> ReleaseSchedule::pass_queue(Time arrival, int bytes,
                                                                 std::int64_t buffer_bytes) {
  for (; !queue_.empty() && queue_.front().departure < arrival; queue_.pop_front()) {
    queued_bytes_ -= queue_.front().bytes;
  }
  if (queued_bytes_ + bytes > buffer_bytes) return std::nullopt;

  const std::int64_t earliest_ms = std::chrono::ceil<milliseconds>(arrival).count();
  if (serving_ms_ < earliest_ms) unused_bytes_ = 0;
  while (unused_bytes_ < bytes) {
    if (!seek_opportunity(std::max(earliest_ms, serving_ms_ + 1))) return std::nullopt;
  }
  unused_bytes_ -= bytes;
  queued_bytes_ += bytes;
  return queue_.emplace_back(Waiting{milliseconds(serving_ms_), bytes}).departure;
}

// False for a part of a trace that is all outage.
bool ReleaseSchedule::seek_opportunity(std::int64_t from_ms) {
  const std::int64_t length_ms = std::ssize(link_.opportunities);
  for (std::int64_t time_ms = from_ms; time_ms < from_ms + length_ms; ++time_ms) {
    const std::int64_t packets = link_.opportunities[time_ms % length_ms];
    if (packets == 0) continue;
    serving_ms_ = time_ms;
    unused_bytes_ += packets * kPacketBytes;
    return true;
  }
  return false;
}

}  // namespace cbbr
