// SPDX-License-Identifier: GPL-2.0
#include "scenario/sweep.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "scenario/limits.h"
#include "scenario/stable_hash.h"
#include "scenario/text.h"

namespace cbbr {
namespace {

constexpr int kRandomBits = 32;

bool is_reference(const Node& node) {
  return node.kind == Node::Kind::kScalar && node.text.starts_with('$');
}

bool is_sample_setting(const Node& entry) { return entry.key == "points" || entry.key == "seed"; }

// Both scales use only operations that IEEE 754 rounds exactly, so that no maths library or
// compiler can change a sample.
double on_linear_scale(double from, double to, std::uint32_t random) {
  return std::fma(to - from, std::ldexp(random, -kRandomBits), from);
}

double on_log_scale(double from, double to, std::uint32_t random) {
  double value = from;
  double factor = to / from;
  for (int bit = kRandomBits - 1; bit >= 0; --bit) {
    factor = std::sqrt(factor);
    if (((random >> bit) & 1U) != 0) value *= factor;
  }
  return value;
}

Node draw_from_range(const Node& range, std::uint32_t random) {
  range.allow_only({"from", "to", "scale"});
  const Node& lower = range.require("from", "\"10Mbit\"");
  const Node& upper = range.require("to", "\"100Mbit\"");
  const auto [to, dimension] = upper.as_quantity();
  const double from = lower.as_measure(dimension, 0, std::max(to, 0.0));
  const Node* scale = range.find("scale");
  const bool log = scale != nullptr && scale->as_choice<bool>({{"linear", false}, {"log", true}});
  if (log && from == 0) lower.fail("a log scale cannot start at 0");

  Node value = lower;
  value.key = range.key;
  value.text = format_quantity(
      {log ? on_log_scale(from, to, random) : on_linear_scale(from, to, random), dimension});
  return value;
}

// A draw depends on the seed, the point and the name alone: more points or more parameters leave
// the earlier ones as they were.
Node draw(const Node& axis, int seed, int point) {
  const auto random =
      static_cast<std::uint32_t>(stable_hash(fmt::format("{}/{}/{}", seed, point, axis.key)));
  if (axis.kind == Node::Kind::kTable) return draw_from_range(axis, random);
  if (axis.children.empty()) {
    axis.fail(R"(write a list to choose from, or a range like { from = "1ms", to = "9ms" })");
  }
  return axis.children[random % axis.children.size()];
}

std::vector<Point> sample_points(const Node& sample, const std::set<std::string>& used) {
  const int count = sample.require("points", "40").as_integer(1, limits::kCases);
  const Node* seed_node = sample.find("seed");
  const int seed = seed_node == nullptr ? 1 : seed_node->as_integer(0, limits::kSeed);
  std::vector<Point> points;
  for (int number = 1; number <= count; ++number) {
    Point point{fmt::format("point={}", number), {}};
    for (const Node& axis : sample.entries()) {
      if (!is_sample_setting(axis) && used.contains(axis.key)) {
        point.values.push_back(draw(axis, seed, number));
      }
    }
    if (point.values.empty()) return {Point{}};
    points.push_back(std::move(point));
  }
  return points;
}

std::vector<Point> cross(const std::vector<Point>& points, const Node& axis) {
  if (axis.kind != Node::Kind::kList || axis.children.empty()) {
    axis.fail(R"(write a list of values, as in ["0%", "1%"])");
  }
  if (points.size() * axis.children.size() > limits::kCases) {
    axis.fail(fmt::format("this makes more than {} cases; split the file", limits::kCases));
  }
  std::vector<Point> crossed;
  for (const Point& point : points) {
    for (const Node& value : axis.children) {
      Point& next = crossed.emplace_back(point);
      next.label += fmt::format("{}{}={}", point.label.empty() ? "" : " ", axis.key,
                                value.as_text().empty() ? "" : value.as_name());
      next.values.push_back(value);
    }
  }
  return crossed;
}

}  // namespace

std::set<std::string> parameters_used_by(const Node& node) {
  std::set<std::string> names;
  if (is_reference(node)) names.insert(node.text.substr(1));
  for (const Node& child : node.children) names.merge(parameters_used_by(child));
  return names;
}

std::vector<const Node*> parameters_defined_by(const Node& table) {
  std::vector<const Node*> defined;
  for (const char* source : {"parameters", "grid", "sample"}) {
    const Node* definitions = table.find(source);
    if (definitions == nullptr) continue;
    for (const Node& entry : definitions->entries()) {
      if (definitions->key == "sample" && is_sample_setting(entry)) continue;
      if (std::ranges::count(defined, entry.key, &Node::key) != 0) {
        entry.fail("defined twice; keep it in one of parameters, grid and sample");
      }
      defined.push_back(&entry);
    }
  }
  return defined;
}

std::vector<Point> sweep(const Node& table, const std::set<std::string>& used) {
  const Node* sample = table.find("sample");
  std::vector<Point> points =
      sample == nullptr ? std::vector{Point{}} : sample_points(*sample, used);
  if (const Node* grid = table.find("grid")) {
    for (const Node& axis : grid->entries()) {
      if (used.contains(axis.key)) points = cross(points, axis);
    }
  }
  return points;
}

Node substitute(Node node, const std::vector<Node>& values) {
  if (is_reference(node)) {
    const std::string name = node.text.substr(1);
    const auto found = std::ranges::find(values, name, &Node::key);
    if (found == values.end()) {
      std::vector<std::string> names(values.size());
      std::ranges::transform(values, names.begin(), &Node::key);
      node.fail(fmt::format("no parameter is called '{}'; {}", name,
                            names.empty() ? "define it under [grid]" : suggest(name, names)));
    }
    node.text = found->as_text();
    node.location = found->location;  // A bad value is mended where it was written.
  }
  for (Node& child : node.children) child = substitute(std::move(child), values);
  return node;
}

}  // namespace cbbr
