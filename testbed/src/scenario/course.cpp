// SPDX-License-Identifier: GPL-2.0
#include "scenario/course.h"

#include <fmt/format.h>

#include <cmath>
#include <map>
#include <utility>

#include "scenario/dice.h"
#include "scenario/link_models.h"
#include "scenario/mahimahi.h"
#include "scenario/stable_hash.h"

namespace cbbr {
namespace {

// For the data that is still on its way when the run ends.
constexpr double kOverrunS = 5;

// `extra_s` has the time from which each addition holds, and starts at 0.
void add_delays(const std::map<double, double>& extra_s, double duration_s, Link& link) {
  std::map<double, Shape> shapes = {{0, link.shape}};
  for (const Step& step : link.steps) shapes[step.at_s] = step.shape;
  for (const auto& [time_s, extra] : extra_s) {
    if (time_s < duration_s) shapes[time_s] = link.at(time_s);
  }
  link.steps.clear();
  for (auto& [time_s, shape] : shapes) {
    shape.delay_s += std::prev(extra_s.upper_bound(time_s))->second;
    if (time_s > 0) link.steps.push_back({time_s, shape});
  }
  link.shape = shapes.at(0);
}

void follow_course(Link& link, double duration_s, std::uint32_t seed) {
  if (!link.course) return;
  const Course course = *std::exchange(link.course, std::nullopt);
  Dice dice(stable_hash(fmt::format("{}/{}", seed, course.salt)));
  const std::int64_t length_ms = std::llround((duration_s + kOverrunS) * 1e3);
  switch (course.model) {
    case LinkModel::kRecorded: {
      const double offset_ms =
          course.offset_s ? *course.offset_s * 1e3
                          : dice.uniform(0, static_cast<double>(course.recording->period_ms()));
      link.opportunities = course.recording->cut(std::llround(offset_ms), length_ms);
      break;
    }
    case LinkModel::kCellular:
      link.opportunities = cellular_link(link.shape.rate_bps, length_ms, dice);
      break;
    case LinkModel::kStarlink: {
      SatelliteLink satellite = starlink_link(link.shape.rate_bps, length_ms, dice);
      link.opportunities = std::move(satellite.opportunities);
      add_delays(satellite.extra_delay_s, duration_s, link);
      break;
    }
  }
}

}  // namespace

void follow_courses(Setup& setup, std::uint32_t seed) {
  for_each_link(setup, [&](Link& link) { follow_course(link, setup.duration_s, seed); });
}

}  // namespace cbbr
