// SPDX-License-Identifier: GPL-2.0
// Merges a link's changes, which may overlap, into one list of steps.
#pragma once

#include <array>
#include <cstdint>
#include <map>

#include "scenario/setup.h"

namespace cbbr {

// Each field of a Shape has a history of its own, so a ramp of the rate and an outage in the middle
// of it do not disturb each other.
class Timeline {
 public:
  enum class Field : std::uint8_t { kRate, kDelay, kJitter, kLoss, kLossBurst, kBuffer, kUp };

  static constexpr double kRampStepS = 0.1;

  Timeline();  // Starts from a default Shape.

  [[nodiscard]] double get(Field field, double time_s) const;
  // The time of the last change to `field` so far.
  [[nodiscard]] double settled_at(Field field) const;

  void set(Field field, double time_s, double value);
  // Moves in a straight line from the value at `from_s` to `value` at `until_s`.
  void ramp(Field field, double from_s, double until_s, double value);

  // Leaves out what changes nothing, and what would happen at or after `duration_s`.
  [[nodiscard]] Link to_link(double duration_s) const;

 private:
  // By microsecond, so that sums of times that should meet do meet.
  using History = std::map<std::int64_t, double>;

  [[nodiscard]] Shape shape_at(double time_s) const;

  std::array<History, static_cast<std::size_t>(Field::kUp) + 1> histories_;
};

}  // namespace cbbr
