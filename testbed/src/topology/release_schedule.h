// SPDX-License-Identifier: GPL-2.0
// When each packet leaves a link that no qdisc can imitate. In this order: jitter beyond netem's
// range, the queue before a trace's opportunities, reordering, and a radio's batches.
#pragma once

#include <chrono>
#include <cstdint>
#include <deque>
#include <optional>

#include "scenario/dice.h"
#include "scenario/setup.h"

namespace cbbr {

// netem cuts jitter off at 2^31 ns.
inline bool exceeds_netem(const Shape& shape) { return shape.jitter_s > 2; }

bool needs_relay(const Link& link);

// The part of a traced link's delay that the relay makes instead of netem. Seeing each packet that
// early, it can do many at a time.
double relay_delay_s(const Link& link);

class ReleaseSchedule {
 public:
  using Time = std::chrono::nanoseconds;  // From the start of the workload.

  ReleaseSchedule(const Link& link, std::uint64_t seed);

  // Takes the IP packets in the order of their arrival. Empty if the queue drops this one.
  std::optional<Time> admit(Time arrival, int bytes);

  // No packet leaves sooner after its arrival.
  Time least_delay() const { return least_delay_; }

  // Whether no packet leaves before one that came earlier.
  bool keeps_order() const { return !link_.reordering; }

 private:
  struct Waiting {
    Time departure;
    int bytes;
  };

  std::optional<Time> pass_queue(Time arrival, int bytes, std::int64_t buffer_bytes);
  bool seek_opportunity(std::int64_t from_ms);

  const Link& link_;
  Time least_delay_;
  Dice dice_;
  Time last_jittered_ = {};
  std::deque<Waiting> queue_;
  std::int64_t queued_bytes_ = 0;
  std::int64_t serving_ms_ = -1;   // The last millisecond whose opportunities were drawn on,
  std::int64_t unused_bytes_ = 0;  // and what is left of them.
};

}  // namespace cbbr
