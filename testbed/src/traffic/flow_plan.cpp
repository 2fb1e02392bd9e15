// SPDX-License-Identifier: GPL-2.0
#include "traffic/flow_plan.h"

#include <fmt/core.h>

#include <cmath>
#include <random>

#include "scenario/limits.h"
#include "support/socket.h"
#include "topology/variant_selection.h"

namespace cbbr {

namespace {

// BBR flows that start in the same microsecond stay in lockstep, which real ones never are.
constexpr double kMaxStartOffsetS = 0.02;

CcMoment cc_moment(CcSelection selection) {
  if (selection == CcSelection::kSysctl) return CcMoment::kNever;
  return selection == CcSelection::kAfterConnect ? CcMoment::kWhenConnected
                                                 : CcMoment::kOnNewSocket;
}

void plan_connections(const Run& run, std::vector<FlowPlan>& flows) {
  const Setup& setup = run.setup;
  const Workload& workload = setup.workload;
  for (int i = 0; i < workload.connections; ++i) {
    const double start_s = i * workload.stagger_s;
    // --duration may have cut the run short.
    if (start_s > 0 && start_s > setup.duration_s - limits::kShortestDurationS + 1e-9) break;
    flows.push_back(
        {.name = workload.connections > 1 ? fmt::format("connection {}", i + 1) : "connection",
         .series = workload.kind == WorkloadKind::kObjects && !workload.keep_connection,
         .mptcp = !run.variant.tcp_path,
         .cc = run.variant.cc,
         .first_path = run.variant.tcp_path.value_or(setup.first_path),
         .paths = paths_used(setup, run.variant),
         .start_s = start_s,
         .stop_s = setup.duration_s});
  }
}

void plan_background(const Run& run, std::vector<FlowPlan>& flows) {
  std::mt19937 random(run.seed);
  for (const bool back : {false, true}) {
    for (int path = 0; path < std::ssize(run.setup.paths); ++path) {
      const Path& own = run.setup.paths[path];
      int number = 0;
      for (const BackgroundFlow& flow : back ? own.back_background : own.background) {
        const double offset_s =
            kMaxStartOffsetS * static_cast<double>(random()) / std::mt19937::max();
        flows.push_back({.name = fmt::format("background {} on {}path {}", ++number,
                                             back ? "the way back of " : "", path + 1),
                         .background = true,
                         .back = back,
                         .cc = flow.cc,
                         .first_path = path,
                         .paths = {path},
                         .start_s = flow.start_s + offset_s,
                         .stop_s = flow.stop_s});
      }
    }
  }
}

}  // namespace

std::vector<FlowPlan> plan_flows(const Run& run, std::uint16_t first_port) {
  std::vector<FlowPlan> flows;
  plan_connections(run, flows);
  plan_background(run, flows);
  for (FlowPlan& flow : flows) flow.port = first_port++;
  return flows;
}

Node sender_of(const Setup& setup, const FlowPlan& flow) {
  return flow.back ? receiver_of(setup) : sender_of(setup);
}

SocketPolicy socket_policy(const Setup& setup, const FlowPlan& flow, Node host, MptcpStack stack) {
  const int ip = setup.ip_version;
  SocketPolicy policy;
  policy.is_server = host == Node::kServer;
  policy.data_source = socket_address(client_address(ip, flow.first_path));
  policy.control_source = socket_address(control_address(ip));
  policy.server = socket_address(server_address(ip), flow.port);
  if (flow.mptcp) policy.transport = mptcp_transport(stack);
  flow.cc.copy(policy.cc.data(), policy.cc.size() - 1);
  if (flow.background) {
    policy.cc_moment = CcMoment::kOnNewSocket;
  } else if (host == sender_of(setup)) {
    policy.cc_moment = cc_moment(setup.cc_selection);
    policy.send_buffer_bytes = static_cast<int>(setup.send_buffer_bytes);
  } else {
    policy.receive_buffer_bytes = static_cast<int>(setup.receive_buffer_bytes);
    policy.read_every_ns = std::llround(setup.workload.read_every_s * 1e9);
  }
  return policy;
}

}  // namespace cbbr
