// SPDX-License-Identifier: GPL-2.0
// Trials that split and resend data where the low 32 bits of its sequence numbers wrap. A DSS
// checksum covers the high bits too, and a wrong one makes the receiver reset the subflow.
#pragma once

#include "torture/load.h"

namespace cbbr::torture {

void rescue_across_wrap(Context& context);
void copy_across_wrap(Context& context);

}  // namespace cbbr::torture
