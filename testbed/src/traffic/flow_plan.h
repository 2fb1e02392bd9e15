// SPDX-License-Identifier: GPL-2.0
// The connections of one run.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "plan/run.h"
#include "topology/layout.h"
#include "topology/mptcp_stack.h"
#include "traffic/socket_policy.h"

namespace cbbr {

struct FlowPlan {
  std::string name;
  std::uint16_t port = 0;
  bool background = false;
  bool back = false;    // Against the direction of the workload.
  bool series = false;  // Many connections, one after another.
  bool mptcp = false;
  std::string cc;
  int first_path = 0;
  std::vector<int> paths;  // One subflow on each.
  double start_s = 0;
  double stop_s = 0;
};

// The connections under test first, on consecutive ports.
std::vector<FlowPlan> plan_flows(const Run& run, std::uint16_t first_port);

Node sender_of(const Setup& setup, const FlowPlan& flow);

SocketPolicy socket_policy(const Setup& setup, const FlowPlan& flow, Node host, MptcpStack stack);

}  // namespace cbbr
