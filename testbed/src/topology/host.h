// SPDX-License-Identifier: GPL-2.0
#pragma once

#include "support/process.h"
#include "topology/batch_tool.h"
#include "topology/net_namespace.h"

namespace cbbr {

// A new namespace that lasts as long as this object and the sockets in it.
struct Host {
  explicit Host(int ip_version = 4);

  // Lays a veth pair. Both ends are down.
  void plug(const std::string& device, const Host& peer, const std::string& peer_device);

  Process holder;
  NetNamespace space;
  BatchTool ip;
  BatchTool tc;
};

}  // namespace cbbr
