// SPDX-License-Identifier: GPL-2.0
// [[path]] and [[bottleneck]].
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "scenario/limits.h"
#include "scenario/read.h"
#include "scenario/read_link.h"
#include "scenario/text.h"

namespace cbbr {
namespace {

// A path that leaves its rate to its bottleneck is this much faster, so that no queue stands in it.
constexpr double kAccessSpeedup = 4;
constexpr double kDefaultPolicerBurstS = 0.1;

// One entry for each path, so a table with `count = 3` comes three times.
std::vector<const Node*> path_tables(const Node& table) {
  std::vector<const Node*> paths;
  for (const Node& path : table.items("path")) {
    path.allow_only(with_link_keys({"count", "via", "backup", "background", "policer"}));
    const Node* count = path.find("count");
    paths.insert(paths.end(), count == nullptr ? 1 : count->as_integer(0, kMaxPaths), &path);
    if (paths.size() > kMaxPaths) path.fail(fmt::format("at most {} paths fit", kMaxPaths));
  }
  if (paths.empty()) table.fail("there is no path; add a [[path]] with a rate and a delay");
  return paths;
}

double path_delay(const Node& path) {
  const std::optional<double> delay = read_delay(path);
  if (!delay) path.fail("'delay' is missing; add delay = \"25ms\" (one way) or rtt = \"50ms\"");
  return *delay;
}

// Empty if the path crosses no bottleneck; a parameter says so with "".
std::string via_name(const Node& path, const std::vector<std::string>& bottlenecks) {
  const Node* via = path.find("via");
  if (via == nullptr || via->as_text().empty()) return "";
  if (bottlenecks.empty()) via->fail("there is no [[bottleneck]]; add one with this name");
  return bottlenecks[via->index_among(bottlenecks)];
}

std::vector<std::string> bottleneck_names(const Node& table) {
  std::vector<std::string> names;
  for (const Node& bottleneck : table.items("bottleneck")) {
    bottleneck.allow_only(with_link_keys({"name"}));
    const Node& name = bottleneck.require("name", "\"shared\"");
    if (std::ranges::count(names, name.as_name()) != 0)
      name.fail("another bottleneck has this name");
    names.push_back(name.as_name());
  }
  return names;
}

double peak_rate(const Link& link) {
  double peak = link.shape.rate_bps;
  for (const Step& step : link.steps) peak = std::max(peak, step.shape.rate_bps);
  return peak;
}

Policer read_policer(const Node& table) {
  table.allow_only({"rate", "burst"});
  const double rate_bps = read_rate(table.require("rate", "\"5Mbit\""));
  const Node* burst = table.find("burst");
  const double smallest = 2 * kPacketBytes;
  return {rate_bps,
          std::llround(burst == nullptr ? std::max(smallest, rate_bps / 8 * kDefaultPolicerBurstS)
                                        : burst->as_measure(Dimension::kSize, smallest,
                                                            limits::kLargestBufferBytes))};
}

// Either a number of BBR flows that run throughout, or tables.
std::vector<BackgroundFlow> read_background(const Node& path, double duration_s) {
  std::vector<BackgroundFlow> flows;
  for (const Node& item : path.items("background")) {
    BackgroundFlow flow{.stop_s = duration_s};
    const Node* count = &item;
    if (item.kind != Node::Kind::kScalar) {
      item.allow_only({"count", "cc", "start", "stop"});
      count = item.find("count");
      if (const Node* cc = item.find("cc")) flow.cc = lowercase(cc->as_word());
      if (const Node* start = item.find("start")) {
        flow.start_s =
            start->as_measure(Dimension::kTime, 0, duration_s - limits::kShortestDurationS);
      }
      if (const Node* stop = item.find("stop")) {
        flow.stop_s = stop->as_measure(Dimension::kTime, flow.start_s + limits::kShortestDurationS,
                                       duration_s);
      }
    }
    flows.insert(flows.end(),
                 count == nullptr ? 1 : count->as_integer(0, limits::kBackgroundFlowsPerPath),
                 flow);
    if (flows.size() > limits::kBackgroundFlowsPerPath) {
      item.fail(fmt::format("at most {} flows fit on a path", limits::kBackgroundFlowsPerPath));
    }
  }
  return flows;
}

Path read_path(const Node& table, const std::string& via,
               const std::vector<Bottleneck>& bottlenecks, LinkContext context) {
  Path path;
  const auto shared = std::ranges::find(bottlenecks, via, &Bottleneck::name);
  if (shared != bottlenecks.end()) {
    path.bottleneck = static_cast<int>(shared - bottlenecks.begin());
    context.other_rtt_s = 2 * shared->link.shape.delay_s;
    context.default_rate_bps =
        std::min(kAccessSpeedup * peak_rate(shared->link), limits::kHighestRateBps);
  }
  path_delay(table);  // Unlike a bottleneck, a path must have one.
  path.link = read_link(table, context);
  if (const Node* policer = table.find("policer")) path.policer = read_policer(*policer);
  if (const Node* backup = table.find("backup")) path.backup = backup->as_flag();
  path.background = read_background(table, context.duration_s);
  return path;
}

}  // namespace

void read_network(const Node& table, const std::filesystem::path& folder, Setup& setup) {
  const std::vector<const Node*> paths = path_tables(table);
  const std::vector<std::string> names = bottleneck_names(table);
  const bool any_via = std::ranges::any_of(
      table.items("path"), [](const Node& path) { return path.find("via") != nullptr; });

  for (std::size_t i = 0; i < names.size(); ++i) {
    const Node& bottleneck = table.items("bottleneck")[i];
    if (!any_via) {
      bottleneck.fail(fmt::format("no path crosses it; add via = \"{}\" to some", names[i]));
    }
    int crossing = 0;
    double sum_rtt_s = 0;
    for (const Node* path : paths) {
      if (via_name(*path, names) != names[i]) continue;
      ++crossing;
      sum_rtt_s += 2 * path_delay(*path);
    }
    if (crossing == 0) continue;  // A sample of topologies need not use each in every case.
    setup.bottlenecks.push_back(
        {names[i], read_link(bottleneck, {setup.duration_s, folder, sum_rtt_s / crossing, {}})});
  }
  for (const Node* path : paths) {
    setup.paths.push_back(read_path(*path, via_name(*path, names), setup.bottlenecks,
                                    {setup.duration_s, folder, 0, {}}));
  }
}

}  // namespace cbbr
