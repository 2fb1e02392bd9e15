// SPDX-License-Identifier: GPL-2.0
// Three namespaces. Each of the sender's addresses makes one subflow, and all share one queue, so
// that coupled and uncoupled algorithms get the same goodput.
//
//   sender 10.0.0.1 to .8 ------ router [tbf] ------ [netem, for the ACKs] 10.1.0.1 receiver
#pragma once

#include "cost/rows.h"
#include "topology/host.h"
#include "topology/mptcp_stack.h"

namespace cbbr::cost {

inline constexpr const char* kFirstSenderAddress = "10.0.0.1";
inline constexpr const char* kReceiverAddress = "10.1.0.1";
inline constexpr const char* kSubflowTable = "/proc/thread-self/net/mptcp_cbbr";

class Rig {
 public:
  Rig();

  // For the connections that are opened from now on.
  void prepare(const Run& run);
  // Takes the bottleneck and the delay away.
  void unshape();

  const NetNamespace& sender() const { return sender_.space; }
  const NetNamespace& receiver() const { return receiver_.space; }

 private:
  void lay_cables();
  void set_sysctls();
  void set_subflows(int subflows);
  void shape(const Run& run);
  void fix_send_buffer(const Workload& workload);

  Host sender_;
  Host router_;
  Host receiver_;
  int subflows_ = 1;
  bool shaped_ = false;
};

}  // namespace cbbr::cost
