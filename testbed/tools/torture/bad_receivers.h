// SPDX-License-Identifier: GPL-2.0
// Middleboxes that make an honest receiver look like one that breaks the rules. Each serves one
// subflow, and leaves the DATA_ACKs as they are.
#pragma once

#include "torture/middlebox.h"

namespace cbbr::torture {

// SACKs all that it gets, and never moves the cumulative ACK.
Tamper withholding_acks();
// The same, but moves it by a few bytes each time, so that the sender never times out.
Tamper creeping_acks();
// Duplicate ACKs without SACK blocks, as from a receiver that is out of memory.
Tamper refusing_data();
Tamper repeating_acks();
// Acknowledges the highest byte that it has seen, whatever is missing.
Tamper acknowledging_early();
// Keeps asking for data that it has SACKed.
Tamper reneging();
Tamper closing_window();
// Closes it and opens it again, three times a second.
Tamper shrinking_window();
// Acts on the handshake.
Tamper asking_for_tiny_segments();

}  // namespace cbbr::torture
