// SPDX-License-Identifier: GPL-2.0
// Parameters: `loss = "$loss"` takes its values from [parameters], [grid] or [sample].
#pragma once

#include <set>
#include <string>
#include <vector>

#include "scenario/node.h"

namespace cbbr {

struct Point {
  std::string label;         // What tells it from the other points: "loss=1% rtt=50ms", "point=7".
  std::vector<Node> values;  // Scalars, keyed by the name of their parameter.
};

// The names that `node` refers to with '$', at any depth.
std::set<std::string> parameters_used_by(const Node& node);

// The names that the `parameters`, `grid` and `sample` of `table` define.
std::vector<const Node*> parameters_defined_by(const Node& table);

// Every combination of the `grid` of `table`, at every point of its `sample`. Parameters that are
// not in `used` are left out, since they would only repeat runs.
std::vector<Point> sweep(const Node& table, const std::set<std::string>& used);

// Replaces each "$name" with the first of `values` that has this key.
Node substitute(Node node, const std::vector<Node>& values);

}  // namespace cbbr
