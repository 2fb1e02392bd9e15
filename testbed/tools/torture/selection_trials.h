// SPDX-License-Identifier: GPL-2.0
// Trials that show that the modules are really at work, however they were chosen.
#pragma once

#include "torture/load.h"

namespace cbbr::torture {

void choose_before_connect(Context& context);
void choose_when_connected(Context& context);
void choose_by_sysctl(Context& context);
void mix_algorithms(Context& context);
void load_and_unload(Context& context);

}  // namespace cbbr::torture
