// SPDX-License-Identifier: GPL-2.0
// Trials that each bring about one moment at which data could be left with nothing to send it.
#pragma once

#include "torture/load.h"

namespace cbbr::torture {

void rescue_messages(Context& context);
void rescue_by_backup(Context& context);
void rescue_behind_small_window(Context& context);
void rescue_into_full_buffer(Context& context);
void end_on_a_duplicate(Context& context);
void retransmit_unsent_data(Context& context);
void retry_refused_chunk(Context& context);
void send_past_refused_rescue(Context& context);

}  // namespace cbbr::torture
