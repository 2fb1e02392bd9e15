// SPDX-License-Identifier: GPL-2.0
// A bulk flow made by iperf3.
#pragma once

#include "support/files.h"
#include "traffic/flow.h"

namespace cbbr {

std::unique_ptr<RunningFlow> prepare_iperf_flow(const FlowContext& context, const FlowPlan& plan);

// The library that is preloaded into iperf3, as a file that any user may read.
class IperfShim {
 public:
  IperfShim();
  std::filesystem::path file() const { return folder_.path() / "iperf_shim.so"; }

 private:
  TempDir folder_;
};

}  // namespace cbbr
