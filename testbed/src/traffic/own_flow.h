// SPDX-License-Identifier: GPL-2.0
// A flow whose two ends are copies of the testbed's own process, rather than iperf3.
#pragma once

#include <cstdint>
#include <functional>

#include "traffic/flow.h"
#include "traffic/ledger.h"
#include "traffic/pattern_socket.h"

namespace cbbr {

class OwnFlow : public RunningFlow {
 protected:
  OwnFlow(const FlowContext& context, const FlowPlan& plan, std::int64_t deliveries)
      : setup_(context.setup), plan_(plan), ledger_(deliveries) {}

  // Each end does its work in its own process, and returns whether the workload is complete.
  using Work = std::function<bool(PatternSocket& socket, bool receives)>;
  void start_ends(const FlowContext& context, const Work& work);

  // Between the run's time and the ledger's, once the flow has started.
  std::int64_t ledger_ns(double time_s) const;
  double run_time_s(std::int64_t ledger_ns) const;

  const Setup& setup_;
  const FlowPlan plan_;
  Ledger ledger_;
};

}  // namespace cbbr
