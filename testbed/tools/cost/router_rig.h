// SPDX-License-Identifier: GPL-2.0
// Three namespaces. Each of the sender's addresses makes one subflow, and all share one queue, so
// that coupled and uncoupled algorithms get the same goodput.
//
//   sender 10.0.0.1 to .8 ------ router [tbf] ------ [netem, for the ACKs] 10.1.0.1 receiver
#pragma once

#include "cost/rows.h"
#include "topology/rig.h"

namespace cbbr::cost {

inline constexpr const char* kFirstSenderAddress = "10.0.0.1";
inline constexpr const char* kSubflowTable = "/proc/thread-self/net/mptcp_cbbr";

// The client sends.
class RouterRig : public Rig {
 public:
  RouterRig();

  // For the connections that are opened from now on.
  void prepare(const Run& run);
  // Takes the bottleneck and the delay away.
  void unshape();

 private:
  void lay_cables();
  void set_sysctls();
  void set_subflows(int subflows);
  void shape(const Run& run);
  void fix_send_buffer(const Workload& workload);

  Host router_;
  int subflows_ = 1;
  bool shaped_ = false;
};

}  // namespace cbbr::cost
