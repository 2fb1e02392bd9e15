// SPDX-License-Identifier: GPL-2.0
#include "cost/router_rig.h"

#include <fmt/core.h>

#include "support/clock.h"
#include "topology/mptcp_stack.h"
#include "topology/routing.h"
#include "topology/settings.h"
#include "topology/shaping.h"

namespace cbbr::cost {

namespace {

// Deep enough that uncoupled subflows lose nothing, as repairs would make stock look dear.
constexpr double kBufferInBdps = 8;
// More would let more data wait out of order at the edges of the counted time.
constexpr double kSendBufferInBdpsPerSubflow = 2;
constexpr double kUnshapedSendBufferBytes = 4 << 20;
constexpr int kReceiveBufferBytes = 32 << 20;

}  // namespace

RouterRig::RouterRig() : Rig(4, /*checksums=*/false) {
  set_sysctls();
  lay_cables();
}

void RouterRig::lay_cables() {
  const auto attach = [&](Host& host, const char* port, const std::string& address,
                          const std::string& gateway) {
    router_.plug(port, host, "wire");
    router_.ip.run({add_address(gateway + "/24", port), fmt::format("link set {} up", port)});
    host.ip.run({add_address(address + "/24", "wire"), "link set wire up",
                 "route add default via " + gateway});
  };
  attach(client_, "to-sender", kFirstSenderAddress, "10.0.0.254");
  attach(server_, "to-receiver", server_address(), "10.1.0.254");
}

void RouterRig::set_sysctls() {
  set_sysctl(router_.space, "net.ipv4.ip_forward", "1");
  // The sender keeps the default. The ledger knows its packets by that, at no cost.
  set_sysctl(router_.space, "net.ipv4.ip_early_demux", "0");
  set_sysctl(server_.space, "net.ipv4.ip_early_demux", "0");

  set_sysctl("net.core.netdev_max_backlog", "100000");
  set_sysctl("net.ipv4.tcp_mem", "393216 393216 393216");
  set_sysctl(server_.space, "net.ipv4.tcp_rmem", fmt::format("4096 {0} {0}", kReceiveBufferBytes));
  set_sysctl(server_.space, "net.ipv4.tcp_congestion_control", "reno");
  // No run learns from the one before.
  set_sysctl(client_.space, "net.ipv4.tcp_no_metrics_save", "1");
}

void RouterRig::prepare(const Run& run) {
  set_subflows(run.workload.subflows);
  shape(run);
  fix_send_buffer(run.workload);
  // On v0.94 the sysctl would reach the receiver too, so there each socket asks for itself.
  if (!is_v094()) set_sysctl(client_.space, scheduler_sysctl(), run.algorithms.scheduler);
  settle();
}

void RouterRig::set_subflows(int subflows) {
  const auto last_address = [&] { return fmt::format("10.0.0.{}", subflows_); };
  for (; subflows_ > subflows; --subflows_) {
    client_.ip.run(delete_endpoint(subflows_));
    client_.ip.run({fmt::format("address delete {}/24 dev wire", last_address())});
  }
  while (subflows_ < subflows) {
    ++subflows_;
    client_.ip.run({add_address(last_address() + "/24", "wire")});
    client_.ip.run(add_endpoint({subflows_, last_address()}));
  }
}

// Not by SO_SNDBUF: v0.94 then leaves later subflows 16 kB, and they stall on a long queue.
void RouterRig::fix_send_buffer(const Workload& workload) {
  // Mainline adds its subflows' buffers up; on v0.94 this is the connection's.
  const double bdps = kSendBufferInBdpsPerSubflow * (is_v094() ? workload.subflows : 1);
  const double bytes = shaped_ ? bdps * workload.bdp_bytes() : kUnshapedSendBufferBytes;
  set_sysctl(client_.space, "net.ipv4.tcp_wmem", fmt::format("4096 {0:.0f} {0:.0f}", bytes));
}

void RouterRig::unshape() {
  if (!shaped_) return;
  router_.tc.run({"qdisc delete dev to-receiver root"});
  server_.tc.run({"qdisc delete dev wire root"});
  shaped_ = false;
}

void RouterRig::shape(const Run& run) {
  const Workload& workload = run.workload;
  unshape();
  shaped_ = workload.rate_bps > 0;
  if (!shaped_) return;
  const Shape link = {
      .rate_bps = run.link_rate_bps,
      .delay_s = to_seconds(workload.rtt),
      .buffer_bytes = static_cast<std::int64_t>(kBufferInBdps * workload.bdp_bytes())};
  router_.tc.run({"qdisc add dev to-receiver root " + queue_qdisc(link)});
  server_.tc.run({"qdisc add dev wire root " + delay_qdisc(link)});
}

}  // namespace cbbr::cost
