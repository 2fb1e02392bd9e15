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

std::string delay_qdisc(const Shape& shape);
std::string queue_qdisc(const Shape& shape);

// The root qdisc of each of the router's devices that has one at this time.
using Qdiscs = std::map<std::string, std::string>;
Qdiscs qdiscs_at(const Setup& setup, double time_s);

// When any link changes, in rising order and before the end of the run.
std::vector<double> change_times(const Setup& setup);

// Whether packets can cross the path, and its bottleneck if it has one.
bool passes_packets(const Setup& setup, int path, double time_s);

// netem and the policer treat a GSO packet as one, so such a path needs it cut up beforehand.
bool drops_single_packets(const Setup& setup, int path);

}  // namespace cbbr
