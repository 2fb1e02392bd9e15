// SPDX-License-Identifier: GPL-2.0
#pragma once

#include "torture/load.h"

namespace cbbr::torture {

void pace_like_bbr(Context& context);

}  // namespace cbbr::torture
