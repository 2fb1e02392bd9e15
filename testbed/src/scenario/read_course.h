// SPDX-License-Identifier: GPL-2.0
// The keys that make a link follow a trace or a model: mahimahi, offset, model and seed.
#pragma once

#include <optional>
#include <string_view>

#include "scenario/node.h"
#include "scenario/setup.h"

namespace cbbr {

// `place` tells the link from the others of its setup.
std::optional<Course> read_course(const Node& table, std::string_view place);

}  // namespace cbbr
