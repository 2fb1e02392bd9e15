// SPDX-License-Identifier: GPL-2.0
// The `short` table of a scenario: what to run instead where the whole would take too long.
#pragma once

#include "scenario/node.h"

namespace cbbr {

// Checks the table's keys, if `root` has one.
bool has_short_form(const Node& root);

// `root`, with the values of that table in the place of its own.
Node short_form_of(const Node& root);

}  // namespace cbbr
