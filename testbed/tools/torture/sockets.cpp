// SPDX-License-Identifier: GPL-2.0
#include "torture/sockets.h"

#include <poll.h>

#include "support/process.h"
#include "topology/mptcp_stack.h"
#include "traffic/socket_policy.h"

namespace cbbr::torture {

namespace {

constexpr int kBacklog = 8;

UniqueFd open_on(const NetNamespace& host, const Rig& rig) {
  const NetNamespace::Visit visit(host);
  UniqueFd socket(open_socket(rig.is_ipv6() ? AF_INET6 : AF_INET, mptcp_transport(running_stack()),
                              SOCK_CLOEXEC | SOCK_NONBLOCK));
  if (!socket) fail_errno("cannot open an MPTCP socket");
  return socket;
}

void await(const UniqueFd& socket, short events, const char* what) {
  pollfd wanted = {socket.get(), events, 0};
  for (int tick = 0; ::poll(&wanted, 1, kTickMs) <= 0; ++tick) {
    if (tick == kHangTicks) fail("{} hung", what);
  }
}

}  // namespace

Listener::Listener(const Rig& rig)
    : rig_(rig),
      socket_(open_on(rig.server(), rig)),
      address_(listen_on(socket_, socket_address(rig.server_address()), kBacklog)) {}

UniqueFd Listener::open_client() const { return open_on(rig_.client(), rig_); }

void Listener::connect(const UniqueFd& client) const {
  connect_to(client, address_);
  await(client, POLLOUT, "connect");
}

UniqueFd Listener::accept() const {
  await(socket_, POLLIN, "accept");
  return accept_from(socket_, SOCK_NONBLOCK);
}

std::string Listener::list_sockets() const {
  std::string listing;
  for (const NetNamespace* host : {&rig_.client(), &rig_.server()}) {
    listing += host->inside([&] {
      return run_checked({"ss", is_v094() ? "-tnimoOH" : "-tMnimoOH",
                          fmt::format("sport = :{0} or dport = :{0}", port())});
    });
  }
  return listing;
}

}  // namespace cbbr::torture
