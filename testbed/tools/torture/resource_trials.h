// SPDX-License-Identifier: GPL-2.0
// Trials that hold what a peer can make a sender spend to what the default scheduler spends.
#pragma once

#include "torture/load.h"

namespace cbbr::torture {

enum class Onset { kHandshake, kMidTransfer };

void bound_memory(Context& context, Tamper (*receiver)(), Onset onset);

void rest_when_idle(Context& context);
void rest_while_reader_pauses(Context& context);
void rest_while_windows_are_closed(Context& context);
void rest_while_links_are_down(Context& context);
void back_off_while_refused(Context& context);

}  // namespace cbbr::torture
