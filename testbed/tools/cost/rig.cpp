// SPDX-License-Identifier: GPL-2.0
#include "cost/rig.h"

#include <fmt/core.h>

#include <thread>

#include "support/clock.h"
#include "support/files.h"
#include "topology/settings.h"
#include "topology/shaping.h"

namespace cbbr::cost {

namespace {

// v0.94's path manager acts on a change of addresses half a second later.
constexpr std::chrono::milliseconds kFullmeshDelay(700);
// Deep enough that uncoupled subflows lose nothing, as repairs would make stock look dear.
constexpr double kBufferInBdps = 8;
// More would let more data wait out of order at the edges of the counted time.
constexpr double kSendBufferInBdpsPerSubflow = 2;
constexpr double kUnshapedSendBufferBytes = 4 << 20;
constexpr int kReceiveBufferBytes = 32 << 20;

// Linux 4.14 has most of them in the first namespace only.
void set_sysctl(const Host& host, const std::string& name, const std::string& value) {
  const std::filesystem::path file = sysctl_file(name);
  if (!host.space.inside([&] { return std::filesystem::exists(file); })) {
    return write_in_place(file, value);
  }
  host.space.inside([&] { write_in_place(file, value); });
}

}  // namespace

Rig::Rig() {
  set_sysctls();
  lay_cables();
}

void Rig::lay_cables() {
  const auto attach = [&](Host& host, const char* port, const char* address, const char* gateway) {
    router_.ip.run(
        {fmt::format("link add {} type veth peer name wire netns {}", port, host.holder.pid()),
         fmt::format("address add {}/24 dev {}", gateway, port),
         fmt::format("link set {} up", port)});
    host.ip.run({fmt::format("address add {}/24 dev wire", address), "link set wire up",
                 fmt::format("route add default via {}", gateway)});
    if (!is_v094()) host.ip.run({fmt::format("mptcp limits set subflows {}", kMaxPaths)});
  };
  attach(sender_, "to-sender", kFirstSenderAddress, "10.0.0.254");
  attach(receiver_, "to-receiver", kReceiverAddress, "10.1.0.254");
}

void Rig::set_sysctls() {
  set_sysctl(router_, "net.ipv4.ip_forward", "1");
  // The sender keeps the default. The ledger knows its packets by that, at no cost.
  set_sysctl(router_, "net.ipv4.ip_early_demux", "0");
  set_sysctl(receiver_, "net.ipv4.ip_early_demux", "0");

  write_in_place(sysctl_file("net.core.netdev_max_backlog"), "100000");
  write_in_place(sysctl_file("net.ipv4.tcp_mem"), "393216 393216 393216");
  set_sysctl(receiver_, "net.ipv4.tcp_rmem", fmt::format("4096 {0} {0}", kReceiveBufferBytes));
  set_sysctl(receiver_, "net.ipv4.tcp_congestion_control", "reno");
  set_sysctl(sender_, "net.ipv4.tcp_no_metrics_save", "1");  // No run learns from the one before.
  if (!is_v094()) return;
  set_sysctl(sender_, "net.mptcp.mptcp_enabled", "2");
  set_sysctl(sender_, "net.mptcp.mptcp_checksum", "0");  // Checksums would turn GSO off.
  set_sysctl(sender_, "net.mptcp.mptcp_path_manager", "fullmesh");
}

void Rig::prepare(const Run& run) {
  set_subflows(run.workload.subflows);
  shape(run);
  fix_send_buffer(run.workload);
  // On v0.94 the sysctl would reach the receiver too, so there each socket asks for itself.
  if (!is_v094()) set_sysctl(sender_, "net.mptcp.scheduler", run.algorithms.scheduler);
  std::this_thread::sleep_for(kFullmeshDelay);
}

void Rig::set_subflows(int subflows) {
  for (; subflows_ > subflows; --subflows_) {
    if (!is_v094()) sender_.ip.run({fmt::format("mptcp endpoint delete id {}", subflows_)});
    sender_.ip.run({fmt::format("address delete 10.0.0.{}/24 dev wire", subflows_)});
  }
  while (subflows_ < subflows) {
    sender_.ip.run({fmt::format("address add 10.0.0.{}/24 dev wire", ++subflows_)});
    if (is_v094()) continue;
    sender_.ip.run({fmt::format("mptcp endpoint add 10.0.0.{0} id {0} subflow", subflows_)});
  }
}

// Not by SO_SNDBUF: v0.94 then leaves later subflows 16 kB, and they stall on a long queue.
void Rig::fix_send_buffer(const Workload& workload) {
  // Mainline adds its subflows' buffers up; on v0.94 this is the connection's.
  const double bdps = kSendBufferInBdpsPerSubflow * (is_v094() ? workload.subflows : 1);
  const double bytes = shaped_ ? bdps * workload.bdp_bytes() : kUnshapedSendBufferBytes;
  set_sysctl(sender_, "net.ipv4.tcp_wmem", fmt::format("4096 {0:.0f} {0:.0f}", bytes));
}

void Rig::unshape() {
  if (!shaped_) return;
  router_.tc.run({"qdisc delete dev to-receiver root"});
  receiver_.tc.run({"qdisc delete dev wire root"});
  shaped_ = false;
}

void Rig::shape(const Run& run) {
  const Workload& workload = run.workload;
  unshape();
  shaped_ = workload.rate_bps > 0;
  if (!shaped_) return;
  const Shape link = {
      .rate_bps = run.link_rate_bps,
      .delay_s = to_seconds(workload.rtt),
      .buffer_bytes = static_cast<std::int64_t>(kBufferInBdps * workload.bdp_bytes())};
  router_.tc.run({"qdisc add dev to-receiver root " + queue_qdisc(link)});
  receiver_.tc.run({"qdisc add dev wire root " + delay_qdisc(link)});
}

}  // namespace cbbr::cost
