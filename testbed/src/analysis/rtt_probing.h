// SPDX-License-Identifier: GPL-2.0
// Finds BBR's RTT probes on the wire, so that a metric can set them aside.
#pragma once

#include <cstddef>
#include <vector>

#include "analysis/measurement.h"

namespace cbbr {

// Which of the flow's first `bin_count` bins an RTT probe on one of its paths has lowered.
//
// A probe is a dip on one path that has the shape of PROBE_RTT: the path keeps sending, but no
// more than about four packets a round trip, for no longer than a probe lasts, and is well above
// that before and after. Of dips closer together than BBR probes, only the deepest counts. An
// outage, a long slump or a frequent dip is therefore never excused.
std::vector<bool> find_rtt_probing(const Flow& flow, size_t bin_count);

}  // namespace cbbr
