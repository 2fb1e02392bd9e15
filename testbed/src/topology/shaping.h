// SPDX-License-Identifier: GPL-2.0
// The qdiscs that give links their shape, as `tc` spells them.
//
// Data crosses netem (delay, jitter, loss) and then tbf (rate, buffer). They are separate because
// netem's limit would count the packets in its delay line as part of the buffer.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "scenario/setup.h"

namespace cbbr {

// A packet of 1,500 bytes on Ethernet.
inline constexpr double kFrameBytes = 1514;

bool is_dead(const Shape& shape);

std::string delay_qdisc(const Shape& shape);
std::string queue_qdisc(const Shape& shape, const std::optional<Bucket>& bucket = {});
// A whole line for `tc`. The device needs an ingress qdisc.
std::string policer_filter(const std::string& device, const Policer& policer);

struct Qdisc {
  std::string root;
  std::string inner = {};  // Replaces the root's FIFO, unless it is empty.

  bool operator==(const Qdisc&) const = default;
};

// Those of each of the router's devices that has any, at this time.
using Qdiscs = std::map<std::string, Qdisc>;
Qdiscs qdiscs_at(const Setup& setup, double time_s);

// When any link changes or a policer starts, in rising order and before the end of the run.
std::vector<double> change_times(const Setup& setup);

// Whether packets can cross the path both ways, and its bottleneck if it has one.
bool passes_packets(const Setup& setup, int path, double time_s);

// netem and the policer treat a GSO packet as one, so such a path needs it cut up beforehand.
bool drops_single_packets(const Setup& setup, int path);
bool drops_single_packets(const Link& link);

}  // namespace cbbr
