// SPDX-License-Identifier: GPL-2.0
// Which MPTCP the running kernel has, how it is turned on, and how it learns of a path.
#pragma once

#include <chrono>
#include <cstdint>
#include <string>

#include "topology/batch_tool.h"
#include "topology/settings.h"

namespace cbbr {

enum class MptcpStack : std::uint8_t { kV094, kMainline };

// The first call must come from the first namespace, as only that one can tell.
bool is_v094();
// Likewise. Throws Error if the running kernel has no MPTCP.
MptcpStack running_stack();

// For the sockets in `host` that ask for MPTCP; plain TCP stays plain. Checksums turn GSO off. For
// `machine_wide`, see set_sysctl().
void enable_mptcp(const NetNamespace& host, bool checksums, Settings* machine_wide = nullptr);

const char* scheduler_sysctl();

// v0.94's path manager acts on a change of addresses half a second later. A connection that starts
// sooner may never get that subflow.
inline constexpr std::chrono::milliseconds kFullmeshDelay(600);

struct MptcpEndpoint {
  int id = 1;
  std::string address;
  std::string device = {};  // If set, its subflows are bound to this.
  bool backup = false;
};

// Lines for `ip`. There are none on v0.94, which watches the addresses itself.
Lines allow_subflows();
Lines add_endpoint(const MptcpEndpoint& endpoint);
Lines delete_endpoint(int id);

}  // namespace cbbr
