// SPDX-License-Identifier: GPL-2.0
// Trials in which a route swaps the congestion control with neither release() nor init().
#pragma once

#include "torture/load.h"

namespace cbbr::torture {

void route_swaps_in(Context& context);
void route_swaps_out(Context& context);

}  // namespace cbbr::torture
