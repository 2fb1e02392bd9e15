// SPDX-License-Identifier: GPL-2.0
#include "runner/link_capacities.h"

namespace cbbr {

namespace {

std::vector<CapacityStep> capacity_of(const Link& link) {
  const auto rate = [](const Shape& shape) {
    return shape.up && shape.loss < 1 ? shape.rate_bps : 0;
  };
  std::vector<CapacityStep> steps = {{0, rate(link.shape)}};
  for (const Step& step : link.steps) steps.push_back({step.at_s, rate(step.shape)});
  return steps;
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
    if (path.policer) links.push_back({{index}, {{0, path.policer->rate_bps}}});
  }
  std::erase_if(links, [](const LinkCapacity& link) { return link.paths.empty(); });
  return links;
}

}  // namespace cbbr
