// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <vector>

#include "support/pipe.h"
#include "support/process.h"
#include "topology/layout.h"
#include "topology/net_namespace.h"

namespace cbbr {

// The three nodes and their cables, unconfigured. They vanish with this object.
class Mininet {
 public:
  Mininet(const Layout& layout, bool interactive);

  const NetNamespace& node(Node node) const { return nodes_.at(static_cast<size_t>(node)); }

  // Runs Mininet's prompt on our standard streams until the user leaves it; the nodes then end.
  void prompt();

 private:
  Pipe input_;
  Pipe output_;
  MemoryFile errors_;
  Process python_;
  std::vector<NetNamespace> nodes_;
};

}  // namespace cbbr
