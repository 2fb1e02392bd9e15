// SPDX-License-Identifier: GPL-2.0
// The `ip` commands that address and route the network of layout.h.
#pragma once

#include "scenario/setup.h"
#include "topology/batch_tool.h"
#include "topology/layout.h"

namespace cbbr {

// Once, for a new node.
Lines base_routing(const Layout& layout, Node node);

// For the router, before each run: leads the data through its loops, and the ACKs straight back.
Lines run_routing(const Layout& layout, const Setup& setup);

// For the client. A device loses its routes when it goes down.
Lines raise_client_path(int ip_version, int path);

// The router's devices on which a path's qdiscs sit, in the order that they are crossed.
struct PathDevices {
  std::string ingress;
  std::string delay;
  std::string queue;
  std::string ack_delay;
};

PathDevices path_devices(const Setup& setup, int path);

}  // namespace cbbr
