// SPDX-License-Identifier: GPL-2.0
// Whether a reader of /proc/net/mptcp_cbbr holds new connections up.
#pragma once

#include "cost/connections.h"
#include "cost/sample.h"

namespace cbbr::cost {

// Keeps this thread, its later ones and the kernel's workers on the first CPU. A v0.94 server can
// reset a connection if two CPUs handle its handshake's last ACK and its first data at once.
void reserve_second_cpu();

// Needs two CPUs. One opens connections, and the other reads that file or an unrelated one.
Reading measure_set_ups(Connections& connections, RouterRig& rig, const Workload& workload);

}  // namespace cbbr::cost
