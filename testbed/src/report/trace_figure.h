// SPDX-License-Identifier: GPL-2.0
// What the modules believed during one run.
#pragma once

#include "report/figure.h"
#include "results/results.h"

namespace cbbr {

// Each subflow's bandwidth estimate, RTT, alpha, role and group. The caller names the figure.
Figure trace_figure(const RunResult& run);

}  // namespace cbbr
