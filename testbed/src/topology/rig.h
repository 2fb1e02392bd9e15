// SPDX-License-Identifier: GPL-2.0
// A client and a server that speak MPTCP, for programs that drive connections themselves. A
// subclass lays the cables. Unlike a Network, which waits seconds for Mininet, it is there at once.
#pragma once

#include <string>

#include "topology/host.h"

namespace cbbr {

// It changes machine-wide settings and restores none, so it is for guests only.
class Rig {
 public:
  int ip_version() const { return ip_version_; }
  bool is_ipv6() const { return ip_version_ == 6; }
  std::string server_address() const;
  const NetNamespace& client() const { return client_.space; }
  const NetNamespace& server() const { return server_.space; }

 protected:
  Rig(int ip_version, bool checksums);
  ~Rig() = default;

  // Waits until either kernel's path manager knows the client's addresses as they are now.
  static void settle();

  Host client_;
  Host server_;

 private:
  int ip_version_;
};

}  // namespace cbbr
