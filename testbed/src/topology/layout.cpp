// SPDX-License-Identifier: GPL-2.0
#include "topology/layout.h"

#include <fmt/core.h>

namespace cbbr {

std::string_view node_name(Node node) {
  if (node == Node::kRouter) return "router";
  return node == Node::kClient ? "client" : "server";
}

Node sender_of(const Setup& setup) {
  return setup.direction == Direction::kUpload ? Node::kClient : Node::kServer;
}

Node receiver_of(const Setup& setup) {
  return setup.direction == Direction::kUpload ? Node::kServer : Node::kClient;
}

Layout layout_of(const Setup& setup) {
  return {static_cast<int>(setup.paths.size()), static_cast<int>(setup.bottlenecks.size()),
          setup.ip_version,
          std::ranges::any_of(setup.paths, [](const Path& path) { return path.back.has_value(); })};
}

std::string client_address(int ip_version, int path) {
  return ip_version == 4 ? fmt::format("10.0.{}.1", path + 1)
                         : fmt::format("fd00:0:{}::1", path + 1);
}

std::string server_address(int ip_version) { return ip_version == 4 ? "10.1.0.1" : "fd00:1::1"; }

std::string control_address(int ip_version) { return ip_version == 4 ? "10.2.0.1" : "fd00:2::1"; }

std::string host_device(int path) { return fmt::format("path{}", path + 1); }

std::string router_device(Node host, int path) {
  return fmt::format("{}{}", node_name(host), path + 1);
}

Loop path_loop(int path) {
  return {fmt::format("link{}a", path + 1), fmt::format("link{}b", path + 1)};
}

Loop back_loop(int path) {
  return {fmt::format("back{}a", path + 1), fmt::format("back{}b", path + 1)};
}

Loop bottleneck_loop(int bottleneck) {
  return {fmt::format("shared{}a", bottleneck + 1), fmt::format("shared{}b", bottleneck + 1)};
}

std::vector<Cable> cables_of(const Layout& layout) {
  std::vector<Cable> cables;
  const auto add_loop = [&](const Loop& loop) {
    cables.push_back({Node::kRouter, loop.a, Node::kRouter, loop.b});
  };
  for (int path = 0; path < layout.paths; ++path) {
    for (const Node host : {Node::kClient, Node::kServer}) {
      cables.push_back({host, host_device(path), Node::kRouter, router_device(host, path)});
    }
    add_loop(path_loop(path));
    if (layout.ways_back) add_loop(back_loop(path));
  }
  for (int i = 0; i < layout.bottlenecks; ++i) add_loop(bottleneck_loop(i));
  cables.push_back({Node::kClient, kControlDevice, Node::kServer, kControlDevice});
  return cables;
}

std::vector<std::string> devices_of(const Layout& layout, Node node) {
  std::vector<std::string> devices;
  for (const Cable& cable : cables_of(layout)) {
    if (cable.first_node == node) devices.push_back(cable.first_device);
    if (cable.second_node == node) devices.push_back(cable.second_device);
  }
  return devices;
}

}  // namespace cbbr
