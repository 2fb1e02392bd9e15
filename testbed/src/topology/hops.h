// SPDX-License-Identifier: GPL-2.0
// Where in the router each link of a run is made:
//
//   -> loop.a [netem] -> loop.b -> (relay) -> queue [tbf] -> (relay, for batches) -> next
//
// The queue sits on loop.b itself if the packets must come round once more, and else on `next`.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "scenario/setup.h"
#include "topology/layout.h"

namespace cbbr {

// The router forwards nothing that arrives on `from`. The relay takes it, and sends it on `to`.
struct Detour {
  std::string feeder;  // The other end of `from`.
  std::string from;
  std::string to;
  bool to_is_free = false;  // No qdisc of the link's sits there.
};

struct Hop {
  const Link* link = nullptr;
  Loop loop;
  std::string queue;
  std::string next;
  std::optional<Detour> detour;
};

// In the data's direction.
Hop path_hop(const Setup& setup, int path);
Hop bottleneck_hop(const Setup& setup, int bottleneck);
// Empty if the ACKs meet nothing but delay.
std::optional<Hop> back_hop(const Setup& setup, int path);

std::vector<Hop> hops_of(const Setup& setup);

// The device whose netem delays the path's ACKs.
std::string ack_delay_device(const Setup& setup, int path);

}  // namespace cbbr
