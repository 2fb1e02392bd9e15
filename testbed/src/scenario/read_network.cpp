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
constexpr double kLongestBatchS = 1;

// One entry for each path, so a table with `count = 3` comes three times.
std::vector<const Node*> path_tables(const Node& table) {
  std::vector<const Node*> paths;
  for (const Node& path : table.items("path")) {
    path.allow_only(with_link_keys(
        {"count", "via", "backup", "background", "policer", "batch", "reorder", "back"}));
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

Policer read_policer(const Node& table, double duration_s) {
  table.allow_only({"rate", "burst", "start"});
  Policer policer = {.rate_bps = read_rate(table.require("rate", "\"5Mbit\""))};
  const Node* burst = table.find("burst");
  const double smallest = 2 * kPacketBytes;
  policer.burst_bytes = std::llround(
      burst == nullptr
          ? std::max(smallest, policer.rate_bps / 8 * kDefaultPolicerBurstS)
          : burst->as_measure(Dimension::kSize, smallest, limits::kLargestBufferBytes));
  if (const Node* start = table.find("start")) {
    policer.start_s = start->as_measure(Dimension::kTime, 0, duration_s);
  }
  return policer;
}

std::optional<Reordering> read_reordering(const Node& table) {
  table.allow_only({"share", "delay"});
  const Reordering reordering = {
      table.require("share", "\"1%\"").as_measure(Dimension::kFraction, 0, 1),
      table.require("delay", "\"10ms\"").as_measure(Dimension::kTime, 0, limits::kLongestDelayS)};
  return reordering.share * reordering.delay_s > 0 ? std::optional(reordering) : std::nullopt;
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

void read_way_back(const Node& table, LinkContext context, Path& path) {
  table.allow_only(with_link_keys({"background"}));
  context.other_rtt_s += 2 * path.link.shape.delay_s;
  context.default_rate_bps = 0;
  context.place += " back";
  context.has_delay = false;
  path.back = read_link(table, context);
  path.back_background = read_background(table, context.duration_s);
  if (!path.back_background.empty() && path.back->shape.rate_bps == 0) {
    table.fail("background flows need a limit; add a rate");
  }
  if (path.back->ever([](const Shape& shape) { return !shape.up; })) {
    table.fail("a link goes down in both directions; move that change to the path itself");
  }
  if (path.back->course && path.back->course->model == LinkModel::kStarlink && path.link.course &&
      path.link.course->model == LinkModel::kStarlink) {
    // One terminal has the same handovers in both directions.
    path.back->course->salt = path.link.course->salt;
  }
}

Path read_path(const Node& table, const std::string& via,
               const std::vector<Bottleneck>& bottlenecks, LinkContext context) {
  Path path;
  const auto shared = std::ranges::find(bottlenecks, via, &Bottleneck::name);
  if (shared != bottlenecks.end()) {
    path.bottleneck = static_cast<int>(shared - bottlenecks.begin());
    context.other_rtt_s = 2 * shared->link.shape.delay_s;
    context.default_rate_bps =
        std::min(kAccessSpeedup * shared->link.peak_rate_bps(), limits::kHighestRateBps);
  }
  path_delay(table);  // Unlike a bottleneck, a path must have one.
  path.link = read_link(table, context);
  if (const Node* policer = table.find("policer")) {
    path.policer = read_policer(*policer, context.duration_s);
  }
  if (const Node* reorder = table.find("reorder")) path.link.reordering = read_reordering(*reorder);
  if (const Node* back = table.find("back")) read_way_back(*back, context, path);
  if (const Node* batch = table.find("batch")) {
    path.link.batch_s = batch->as_measure(Dimension::kTime, 0, kLongestBatchS);
    if (path.link.batch_s > 0 && !path.back) path.back.emplace();
    if (path.back) path.back->batch_s = path.link.batch_s;
  }
  if (const Node* backup = table.find("backup")) path.backup = backup->as_flag();
  path.background = read_background(table, context.duration_s);
  return path;
}

}  // namespace

void read_network(const Node& table, Setup& setup) {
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
        {names[i], read_link(bottleneck, {setup.duration_s, sum_rtt_s / crossing, {}, names[i]})});
  }
  for (const Node* path : paths) {
    const std::string place = fmt::format("path {}", setup.paths.size() + 1);
    setup.paths.push_back(read_path(*path, via_name(*path, names), setup.bottlenecks,
                                    {setup.duration_s, 0, {}, place}));
  }
}

}  // namespace cbbr
