// SPDX-License-Identifier: GPL-2.0
#include "traffic/flow_plan.h"

#include <arpa/inet.h>
#include <fmt/core.h>

#include <random>

namespace cbbr {

namespace {

// BBR flows that start in the same microsecond stay in lockstep, which real ones never are.
constexpr double kMaxStartOffsetS = 0.02;

sockaddr_storage socket_address(int ip_version, const std::string& address, std::uint16_t port) {
  sockaddr_storage storage = {};
  if (ip_version == 4) {
    auto& v4 = reinterpret_cast<sockaddr_in&>(storage);
    v4.sin_family = AF_INET;
    v4.sin_port = htons(port);
    ::inet_pton(AF_INET, address.c_str(), &v4.sin_addr);
  } else {
    auto& v6 = reinterpret_cast<sockaddr_in6&>(storage);
    v6.sin6_family = AF_INET6;
    v6.sin6_port = htons(port);
    ::inet_pton(AF_INET6, address.c_str(), &v6.sin6_addr);
  }
  return storage;
}

CcMoment cc_moment(CcSelection selection) {
  if (selection == CcSelection::kSysctl) return CcMoment::kNever;
  return selection == CcSelection::kAfterConnect ? CcMoment::kWhenConnected
                                                 : CcMoment::kOnNewSocket;
}

}  // namespace

std::vector<FlowPlan> plan_flows(const Run& run, std::uint16_t first_port) {
  const Setup& setup = run.setup;
  std::vector<FlowPlan> flows;
  const int connections = setup.workload.connections;
  for (int i = 0; i < connections; ++i) {
    flows.push_back({.name = connections > 1 ? fmt::format("connection {}", i + 1) : "connection",
                     .port = first_port++,
                     .mptcp = !run.variant.tcp_path,
                     .cc = run.variant.cc,
                     .first_path = run.variant.tcp_path.value_or(setup.first_path),
                     .paths = paths_used(setup, run.variant),
                     .stop_s = setup.duration_s});
  }
  std::mt19937 random(run.seed);
  for (int path = 0; path < std::ssize(setup.paths); ++path) {
    int number = 0;
    for (const BackgroundFlow& flow : setup.paths[path].background) {
      const double offset_s =
          kMaxStartOffsetS * static_cast<double>(random()) / std::mt19937::max();
      flows.push_back({.name = fmt::format("background {} on path {}", ++number, path + 1),
                       .port = first_port++,
                       .background = true,
                       .cc = flow.cc,
                       .first_path = path,
                       .paths = {path},
                       .start_s = flow.start_s + offset_s,
                       .stop_s = flow.stop_s});
    }
  }
  return flows;
}

SocketPolicy socket_policy(const Setup& setup, const FlowPlan& flow, Node host, MptcpStack stack) {
  const int ip = setup.ip_version;
  SocketPolicy policy;
  policy.is_server = host == Node::kServer;
  policy.data_source = socket_address(ip, client_address(ip, flow.first_path), 0);
  policy.control_source = socket_address(ip, control_address(ip), 0);
  policy.server = socket_address(ip, server_address(ip), flow.port);
  if (flow.mptcp) {
    policy.transport =
        stack == MptcpStack::kV094 ? Transport::kMptcpV094 : Transport::kMptcpMainline;
  }
  flow.cc.copy(policy.cc.data(), policy.cc.size() - 1);
  if (flow.background) {
    policy.cc_moment = CcMoment::kOnNewSocket;
  } else if (host == sender_of(setup)) {
    policy.cc_moment = cc_moment(setup.cc_selection);
    policy.send_buffer_bytes = static_cast<int>(setup.send_buffer_bytes);
  } else {
    policy.receive_buffer_bytes = static_cast<int>(setup.receive_buffer_bytes);
  }
  return policy;
}

}  // namespace cbbr
