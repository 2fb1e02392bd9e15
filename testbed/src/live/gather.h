// SPDX-License-Identifier: GPL-2.0
// Asks the running kernel. Nothing here needs privilege, changes a setting or sends a packet.
#pragma once

#include "live/facts.h"

namespace cbbr::live {

// Without a peer, routes are looked up as for a host somewhere on the Internet.
Facts gather_facts(const std::optional<IpAddress>& peer);

Stack detect_stack();

}  // namespace cbbr::live
