// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <string>
#include <vector>

#include "topology/batch_tool.h"
#include "topology/device.h"
#include "topology/layout.h"
#include "topology/mininet.h"
#include "topology/settings.h"

namespace cbbr {

// A built, addressed and unshaped network, which serves one run after another.
class Network {
 public:
  explicit Network(const Layout& layout, bool interactive = false);

  const Layout& layout() const { return layout_; }
  const NetNamespace& node(Node node) const { return mininet_.node(node); }
  BatchTool& ip(Node node) { return ip_.at(static_cast<size_t>(node)); }
  BatchTool& tc(Node node) { return tc_.at(static_cast<size_t>(node)); }
  const QdiscWaker& router_waker() const { return waker_; }

  // For the client and the server; see set_sysctl().
  void set_host_sysctl(const std::string& name, const std::string& value,
                       Settings& machine_wide) const;

  void prompt() { mininet_.prompt(); }

 private:
  void configure(Node node);
  void tune_tcp();

  Layout layout_;
  Settings settings_;
  Mininet mininet_;
  QdiscWaker waker_;
  std::vector<BatchTool> ip_;
  std::vector<BatchTool> tc_;
};

}  // namespace cbbr
