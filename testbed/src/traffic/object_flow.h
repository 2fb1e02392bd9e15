// SPDX-License-Identifier: GPL-2.0
// A series of verified transfers, each timed: on new connections or on one that is kept, with
// pauses between them, and perhaps each in answer to a request.
#pragma once

#include "traffic/flow.h"

namespace cbbr {

std::unique_ptr<RunningFlow> prepare_object_flow(const FlowContext& context, const FlowPlan& plan);

}  // namespace cbbr
