// SPDX-License-Identifier: GPL-2.0
// Non-blocking MPTCP sockets between the two hosts of a rig.
#pragma once

#include <netinet/in.h>

#include "support/socket.h"
#include "topology/rig.h"

namespace cbbr::torture {

constexpr int kTickMs = 100;
// Without a byte for longer than TCP's longest timeout, a connection has hung.
constexpr int kHangTicks = 1300;

// On a port of the rig's server.
class Listener {
 public:
  explicit Listener(const Rig& rig);

  UniqueFd open_client() const;
  // Returns once the client's side of the handshake is done.
  void connect(const UniqueFd& client) const;
  UniqueFd accept() const;
  // What ss shows of this port's sockets, on both hosts.
  std::string list_sockets() const;

  const UniqueFd& socket() const { return socket_; }
  int port() const { return port_of(address_); }

 private:
  const Rig& rig_;
  UniqueFd socket_;
  sockaddr_storage address_;
};

}  // namespace cbbr::torture
