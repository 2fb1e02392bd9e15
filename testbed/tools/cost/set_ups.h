// SPDX-License-Identifier: GPL-2.0
// Whether a reader of /proc/net/mptcp_cbbr holds new connections up.
#pragma once

#include "cost/connections.h"
#include "cost/sample.h"

namespace cbbr::cost {

// Needs two CPUs. One opens connections, and the other reads that file or an unrelated one.
Reading measure_set_ups(Connections& connections, RouterRig& rig, const Workload& workload);

}  // namespace cbbr::cost
