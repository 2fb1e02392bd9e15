// SPDX-License-Identifier: GPL-2.0
// The `ip` commands that address and route the network of layout.h.
#pragma once

#include "scenario/setup.h"
#include "topology/batch_tool.h"
#include "topology/layout.h"

namespace cbbr {

// The address can be used at once.
std::string add_address(const std::string& address, const std::string& device);

// Once, for a new node.
Lines base_routing(const Layout& layout, Node node);

// For the router, before each run: leads the packets through its hops.
Lines run_routing(const Layout& layout, const Setup& setup);

// For the client. A device loses its routes when it goes down.
Lines raise_client_path(int ip_version, int path);

}  // namespace cbbr
