// SPDX-License-Identifier: GPL-2.0
#include "topology/routing.h"

#include <fmt/core.h>

#include <algorithm>

#include "topology/hops.h"

namespace cbbr {

namespace {

constexpr int kFirstTable = 1000;
constexpr int kControlTable = kFirstTable + kMaxPaths;

// The router has one table for each device, which routes what arrives there.
int arrival_table(const Layout& layout, const std::string& device) {
  const std::vector<std::string> devices = devices_of(layout, Node::kRouter);
  return kFirstTable + static_cast<int>(std::ranges::find(devices, device) - devices.begin());
}

std::string default_route(const std::string& device, int table) {
  return fmt::format("route replace default dev {} table {}", device, table);
}

void route_client(const Layout& layout, Lines& lines) {
  const auto add_source = [&](const std::string& address, const std::string& device, int table) {
    lines.push_back(add_address(address, device));
    lines.push_back(fmt::format("rule add from {} table {}", address, table));
  };
  for (int path = 0; path < layout.paths; ++path) {
    add_source(client_address(layout.ip_version, path), host_device(path), kFirstTable + path);
    std::ranges::copy(raise_client_path(layout.ip_version, path), std::back_inserter(lines));
  }
  add_source(control_address(layout.ip_version), kControlDevice, kControlTable);
  lines.push_back(default_route(kControlDevice, kControlTable));
}

void route_server(const Layout& layout, Lines& lines) {
  lines.push_back(add_address(server_address(layout.ip_version), "lo"));
  for (int path = 0; path < layout.paths; ++path) {
    lines.push_back(fmt::format("route add {} dev {}", client_address(layout.ip_version, path),
                                host_device(path)));
  }
  lines.push_back(
      fmt::format("route add {} dev {}", control_address(layout.ip_version), kControlDevice));
}

void route_router(const Layout& layout, Lines& lines) {
  for (const std::string& device : devices_of(layout, Node::kRouter)) {
    lines.push_back(fmt::format("rule add iif {} table {}", device, arrival_table(layout, device)));
  }
  // After a shared bottleneck, the client's data parts again; any device will do for the server's.
  for (int i = 0; i < layout.bottlenecks; ++i) {
    const int table = arrival_table(layout, bottleneck_loop(i).a);
    for (int path = 0; path < layout.paths; ++path) {
      lines.push_back(fmt::format("route add {} dev {} table {}",
                                  client_address(layout.ip_version, path),
                                  router_device(Node::kClient, path), table));
    }
  }
}

}  // namespace

std::string add_address(const std::string& address, const std::string& device) {
  const bool is_ipv6 = address.find(':') != std::string::npos;
  return fmt::format("address add {} dev {}{}", address, device, is_ipv6 ? " nodad" : "");
}

Lines base_routing(const Layout& layout, Node node) {
  Lines lines = {"link set lo up"};
  for (const std::string& device : devices_of(layout, node)) {
    lines.push_back(fmt::format("link set {} arp off up", device));
  }
  if (node == Node::kClient) route_client(layout, lines);
  if (node == Node::kRouter) route_router(layout, lines);
  if (node == Node::kServer) route_server(layout, lines);
  return lines;
}

Lines run_routing(const Layout& layout, const Setup& setup) {
  Lines lines;
  const auto forward = [&](const std::string& arrival, const std::string& departure) {
    lines.push_back(default_route(departure, arrival_table(layout, arrival)));
  };
  for (int path = 0; path < std::ssize(setup.paths); ++path) {
    forward(router_device(sender_of(setup), path), path_loop(path).a);
    forward(router_device(receiver_of(setup), path), ack_delay_device(setup, path));
  }
  for (const Hop& hop : hops_of(setup)) {
    forward(hop.loop.b, hop.queue);
    forward(hop.loop.a, hop.next);
    if (!hop.detour) continue;
    lines.push_back(fmt::format("route replace blackhole default table {}",
                                arrival_table(layout, hop.detour->from)));
  }
  return lines;
}

Lines raise_client_path(int ip_version, int path) {
  return {fmt::format("link set {} up", host_device(path)),
          default_route(host_device(path), kFirstTable + path),
          // For a program that binds to no address.
          fmt::format("route replace {} dev {} metric {}", server_address(ip_version),
                      host_device(path), path + 1)};
}

}  // namespace cbbr
