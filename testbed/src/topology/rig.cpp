// SPDX-License-Identifier: GPL-2.0
#include "topology/rig.h"

#include <thread>

#include "topology/layout.h"
#include "topology/mptcp_stack.h"

namespace cbbr {

namespace {

// The guest may run on the host's clock.
constexpr std::chrono::milliseconds kTimeToSpare(100);

}  // namespace

Rig::Rig(int ip_version, bool checksums)
    : client_(ip_version), server_(ip_version), ip_version_(ip_version) {
  for (Host* host : {&client_, &server_}) {
    enable_mptcp(host->space, checksums);
    host->ip.run(allow_subflows());
  }
}

std::string Rig::server_address() const { return cbbr::server_address(ip_version_); }

void Rig::settle() { std::this_thread::sleep_for(kFullmeshDelay + kTimeToSpare); }

}  // namespace cbbr
