// SPDX-License-Identifier: GPL-2.0
#pragma once

#include "live/facts.h"
#include "live/finding.h"

namespace cbbr::live {

// What the user wants of the machine.
struct Intent {
  std::optional<IpAddress> peer = {};
  std::vector<std::string> links = {};  // Device names; if empty, all that reach the peer.
  bool is_server = false;
  double rate_bps = 100e6;  // Of all links together.
  double rtt_s = 0.1;       // Of the longest.
};

// Looks at nothing but its arguments. The commands work in the order of the findings.
// Throws Error if the intent names a device that does not exist.
Findings diagnose(const Facts& facts, const Intent& intent);

}  // namespace cbbr::live
