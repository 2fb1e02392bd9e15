// SPDX-License-Identifier: GPL-2.0
#pragma once

#include "cli/scenario_commands.h"

namespace cbbr {

// Runs the scenarios of questions/, and shows their answers. Returns the program's exit status.
int run_demo(const ScenarioArguments& arguments);

}  // namespace cbbr
