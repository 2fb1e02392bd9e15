// SPDX-License-Identifier: GPL-2.0
#include "topology/network.h"

#include "support/error.h"
#include "topology/routing.h"

namespace cbbr {

namespace {

namespace fs = std::filesystem;

constexpr int kAutotuningCeilingBytes = 32 << 20;
constexpr int kFixedBufferCeilingBytes = 1 << 30;
constexpr int kTcpMemoryPages = 1 << 20;

void set_device_sysctls(const std::string& device, int ip_version) {
  // Packets come back from a loop on another device than the one that leads to their source.
  set_sysctl(fmt::format("net.ipv4.conf.{}.rp_filter", device), "0");
  set_sysctl(fmt::format("net.ipv4.conf.{}.send_redirects", device), "0");
  if (!fs::exists(sysctl_file("net.ipv6"))) return;
  set_sysctl(fmt::format("net.ipv6.conf.{}.disable_ipv6", device), ip_version == 6 ? "0" : "1");
  set_sysctl(fmt::format("net.ipv6.conf.{}.keep_addr_on_down", device), "1");
}

}  // namespace

Network::Network(const Layout& layout, bool interactive)
    : layout_(layout),
      mininet_(layout, interactive),
      waker_(node(Node::kRouter).inside([] { return QdiscWaker(); })) {
  if (layout.ip_version == 6 && !fs::exists(sysctl_file("net.ipv6"))) {
    fail("the kernel lacks IPv6 (CONFIG_IPV6)");
  }
  for (const Node each : {Node::kClient, Node::kRouter, Node::kServer}) {
    ip_.push_back(BatchTool::ip(node(each), layout.ip_version));
    tc_.push_back(BatchTool::tc(node(each)));
    configure(each);
  }
  tune_tcp();
}

void Network::configure(Node which) {
  const NetNamespace::Visit visit(node(which));
  set_device_sysctls("all", layout_.ip_version);
  for (const std::string& device : devices_of(layout_, which)) {
    set_device_sysctls(device, layout_.ip_version);
  }
  set_sysctl(layout_.ip_version == 4 ? "net.ipv4.ip_forward" : "net.ipv6.conf.all.forwarding",
             which == Node::kRouter ? "1" : "0");
  try {
    ip(which).run(base_routing(layout_, which));
  } catch (const Error& error) {
    fail(
        "{} (the kernel needs policy routing: CONFIG_IP_MULTIPLE_TABLES, or for IPv6 "
        "CONFIG_IPV6_MULTIPLE_TABLES)",
        error.what());
  }
}

void Network::tune_tcp() {
  const auto set = [&](const std::string& name, const std::string& value) {
    set_host_sysctl(name, value, settings_);
  };
  set("net.ipv4.tcp_rmem", fmt::format("4096 131072 {}", kAutotuningCeilingBytes));
  set("net.ipv4.tcp_wmem", fmt::format("4096 16384 {}", kAutotuningCeilingBytes));
  set("net.ipv4.tcp_no_metrics_save", "1");  // No run learns from the one before.
  set("net.ipv4.tcp_timestamps", "1");       // The analysis takes RTTs from them.

  settings_.set(sysctl_file("net.core.rmem_max"), std::to_string(kFixedBufferCeilingBytes));
  settings_.set(sysctl_file("net.core.wmem_max"), std::to_string(kFixedBufferCeilingBytes));
  settings_.set(sysctl_file("net.ipv4.tcp_mem"), fmt::format("{0} {0} {0}", kTcpMemoryPages));
  settings_.set(sysctl_file("net.core.netdev_max_backlog"), "100000");
}

void Network::set_host_sysctl(const std::string& name, const std::string& value,
                              Settings& machine_wide) const {
  for (const Node host : {Node::kClient, Node::kServer}) {
    set_sysctl(node(host), name, value, &machine_wide);
  }
}

}  // namespace cbbr
