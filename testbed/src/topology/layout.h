// SPDX-License-Identifier: GPL-2.0
// The names and addresses of the emulated network. With two paths:
//
//   client                      router                       server
//   10.0.1.1  path1 ------ client1   server1 ------ path1
//   10.0.2.1  path2 ------ client2   server2 ------ path2    10.1.0.1
//                          link1a-link1b  link2a-link2b
//                          shared1a-shared1b  back1a-back1b ...
//   10.2.0.1  control ----------------------------- control
//
// The server has one address, so a full mesh is one subflow per path, and the client's address
// tells the path. A qdisc shapes only what leaves a device, so the router sends data through veth
// pairs of its own ("loops"), each of which can hold two qdiscs. iperf3's control connection takes
// a link of its own, where no scenario can delay or break it.
//
// Paths and bottlenecks count from 0 in code and from 1 in names.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "scenario/setup.h"

namespace cbbr {

enum class Node : std::uint8_t { kClient, kRouter, kServer };

std::string_view node_name(Node node);
Node sender_of(const Setup& setup);
Node receiver_of(const Setup& setup);

// A network serves every setup with this IP version and no more paths or bottlenecks than these.
struct Layout {
  int paths = 1;
  int bottlenecks = 0;
  int ip_version = 4;
  bool ways_back = false;  // Each path has a loop for its ACKs too.

  bool operator==(const Layout&) const = default;
};

Layout layout_of(const Setup& setup);

std::string client_address(int ip_version, int path);
std::string server_address(int ip_version);
std::string control_address(int ip_version);

inline constexpr const char* kControlDevice = "control";

// In the client or the server.
std::string host_device(int path);
// In the router, facing `host`.
std::string router_device(Node host, int path);

// What leaves by one end arrives at the other.
struct Loop {
  std::string a;
  std::string b;
};

Loop path_loop(int path);
Loop back_loop(int path);
Loop bottleneck_loop(int bottleneck);

struct Cable {
  Node first_node;
  std::string first_device;
  Node second_node;
  std::string second_device;
};

std::vector<Cable> cables_of(const Layout& layout);
std::vector<std::string> devices_of(const Layout& layout, Node node);

}  // namespace cbbr
