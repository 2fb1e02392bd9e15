// SPDX-License-Identifier: GPL-2.0
#include "runner/link_capacities.h"

#include "scenario/limits.h"
#include "topology/shaping.h"

namespace cbbr {

namespace {

std::vector<CapacityStep> capacity_of(const Link& link) {
  const auto unless_dead = [](const Shape& shape, double rate_bps) {
    return is_dead(shape) ? 0 : rate_bps;
  };
  std::vector<CapacityStep> steps;
  for (size_t ms = 0; ms < link.opportunities.size(); ++ms) {
    const double time_s = static_cast<double>(ms) / 1e3;
    steps.push_back(
        {time_s, unless_dead(link.at(time_s), link.opportunities[ms] * kFrameBytes * 8e3)});
  }
  if (!steps.empty()) return steps;
  steps.push_back({0, unless_dead(link.shape, link.shape.rate_bps)});
  for (const Step& step : link.steps) {
    steps.push_back({step.at_s, unless_dead(step.shape, step.shape.rate_bps)});
  }
  return steps;
}

std::vector<CapacityStep> capacity_of(const Policer& policer) {
  return {{0, limits::kHighestRateBps}, {policer.start_s, policer.rate_bps}};
}

}  // namespace

std::vector<LinkCapacity> link_capacities(const Setup& setup) {
  std::vector<LinkCapacity> links;
  for (const Bottleneck& shared : setup.bottlenecks)
    links.push_back({{}, capacity_of(shared.link)});
  for (size_t index = 0; index < setup.paths.size(); ++index) {
    const Path& path = setup.paths[index];
    if (path.bottleneck) links.at(*path.bottleneck).paths.push_back(index);
    links.push_back({{index}, capacity_of(path.link)});
    if (path.policer) links.push_back({{index}, capacity_of(*path.policer)});
  }
  std::erase_if(links, [](const LinkCapacity& link) { return link.paths.empty(); });
  return links;
}

}  // namespace cbbr
