// SPDX-License-Identifier: GPL-2.0
// TCP's optional callbacks, by their effect on traffic. A kernel can stop calling one and still
// compile the module.
#pragma once

#include "torture/load.h"

namespace cbbr::torture {

void restart_from_idle(Context& context);
void size_bursts(Context& context);
void size_send_buffer(Context& context);

}  // namespace cbbr::torture
