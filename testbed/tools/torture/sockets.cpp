// SPDX-License-Identifier: GPL-2.0
#include "torture/sockets.h"

#include <arpa/inet.h>
#include <poll.h>

#include "torture/stack.h"

namespace cbbr::torture {

namespace {

int family_of(const Rig& rig) { return rig.is_ipv6() ? AF_INET6 : AF_INET; }

UniqueFd open_on(const NetNamespace& host, int family) {
  return host.inside([&] { return open_mptcp_socket(family); });
}

void await(const UniqueFd& socket, short events, const char* what) {
  pollfd wanted = {socket.get(), events, 0};
  for (int tick = 0; ::poll(&wanted, 1, kTickMs) <= 0; ++tick) {
    if (tick == kHangTicks) fail("{} hung", what);
  }
}

}  // namespace

Listener::Listener(const Rig& rig) : rig_(rig), socket_(open_on(rig.server(), family_of(rig))) {
  address_.any.sa_family = family_of(rig);
  void* host = &address_.v4.sin_addr;
  if (rig.is_ipv6()) host = &address_.v6.sin6_addr;
  ::inet_pton(family_of(rig), rig.server_address().c_str(), host);
  socklen_t size = sizeof address_;
  if (::bind(socket_.get(), &address_.any, size) != 0 || ::listen(socket_.get(), 8) != 0 ||
      ::getsockname(socket_.get(), &address_.any, &size) != 0) {
    fail_errno("cannot listen");
  }
}

UniqueFd Listener::open_client() const { return open_on(rig_.client(), family_of(rig_)); }

void Listener::connect(const UniqueFd& client) const {
  if (::connect(client.get(), &address_.any, sizeof address_) != 0 && errno != EINPROGRESS) {
    fail_errno("cannot connect");
  }
  await(client, POLLOUT, "connect");
}

UniqueFd Listener::accept() const {
  await(socket_, POLLIN, "accept");
  UniqueFd child(::accept4(socket_.get(), nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC));
  if (!child) fail_errno("cannot accept");
  return child;
}

}  // namespace cbbr::torture
