// SPDX-License-Identifier: GPL-2.0
#include "traffic/own_flow.h"

#include <fmt/core.h>
#include <unistd.h>

#include <cmath>

namespace cbbr {

void OwnFlow::start_ends(const FlowContext& context, const Work& work) {
  const auto start = [&](Node host) {
    const auto body = [&] {
      PatternSocket socket(socket_policy(setup_, plan_, host, context.stack),
                           context.seed + plan_.port, ledger_);
      socket.open();
      if (work(socket, host == receiver_of(setup_))) report_to_testbed();
      // The connection stays open for its subflows to be inspected.
      for (;;) ::pause();
    };
    const NetNamespace::Visit visit(context.network.node(host));
    return std::make_unique<Endpoint>(fmt::format("{}, {}", plan_.name, node_name(host)), body,
                                      context.spawn_options(plan_));
  };
  client_receives_ = receiver_of(setup_) == Node::kClient;
  server_ = start(Node::kServer);
  client_ = start(Node::kClient);
}

std::int64_t OwnFlow::ledger_ns(double time_s) const {
  return ledger_.start() + std::llround((time_s - plan_.start_s) * 1e9);
}

double OwnFlow::run_time_s(std::int64_t ledger_ns) const {
  return plan_.start_s + static_cast<double>(ledger_ns - ledger_.start()) * 1e-9;
}

}  // namespace cbbr
