// SPDX-License-Identifier: GPL-2.0
// The one plot of each question. Each draws every run, so that none has to be picked.
#pragma once

#include <vector>

#include "report/figure.h"
#include "results/results.h"

namespace cbbr {

// There is at least one sender, and each has good runs only.
Figure plot_goodput(const std::vector<RunGroup>& senders);
Figure plot_message_delay(const std::vector<RunGroup>& senders);
Figure plot_share(const std::vector<RunGroup>& senders);

}  // namespace cbbr
