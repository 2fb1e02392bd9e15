// SPDX-License-Identifier: GPL-2.0
// The keys that [[path]], its way back and [[bottleneck]] have in common: a shape, its changes in
// time, and its queue.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "scenario/node.h"
#include "scenario/setup.h"

namespace cbbr {

struct LinkContext {
  double duration_s = 0;
  double other_rtt_s = 0;  // The rest of the round trip, which counts towards a BDP.
  std::optional<double> default_rate_bps;  // 0 for no limit.
  std::string place;                       // Tells it from the other links: "path 1".
  bool has_delay = true;                   // The way back has none of its own.
};

// Those keys, after `own`.
std::vector<std::string> with_link_keys(std::vector<std::string> own);

// The one-way delay that `table` gives as `delay` or as `rtt`.
std::optional<double> read_delay(const Node& table);

double read_rate(const Node& value);

Link read_link(const Node& table, const LinkContext& context);

}  // namespace cbbr
