// SPDX-License-Identifier: GPL-2.0
#include "support/socket.h"

#include <netinet/in.h>
#include <netinet/tcp.h>

#include <cstring>

#include "support/ip_address.h"

namespace cbbr {

sockaddr_storage socket_address(const std::string& address, std::uint16_t port) {
  const IpAddress ip = IpAddress::parse(address).value();
  sockaddr_storage storage = {};
  auto& v4 = reinterpret_cast<sockaddr_in&>(storage);
  auto& v6 = reinterpret_cast<sockaddr_in6&>(storage);
  storage.ss_family = ip.family();
  (ip.version == 4 ? v4.sin_port : v6.sin6_port) = htons(port);
  std::memcpy(ip.version == 4 ? static_cast<void*>(&v4.sin_addr) : &v6.sin6_addr, ip.bytes.data(),
              ip.bits() / 8);
  return storage;
}

// Both versions have it in the same place.
std::uint16_t port_of(const sockaddr_storage& address) {
  return ntohs(reinterpret_cast<const sockaddr_in&>(address).sin_port);
}

bool try_tcp_option(const UniqueFd& socket, int option, const std::string& name) {
  return ::setsockopt(socket.get(), IPPROTO_TCP, option, name.data(),
                      static_cast<socklen_t>(name.size())) == 0;
}

void set_congestion_control(const UniqueFd& socket, const std::string& name) {
  if (!try_tcp_option(socket, TCP_CONGESTION, name)) fail_errno("cannot select {}", name);
}

sockaddr_storage listen_on(const UniqueFd& socket, sockaddr_storage address, int backlog) {
  auto* any = reinterpret_cast<sockaddr*>(&address);
  socklen_t size = sizeof address;
  if (::bind(socket.get(), any, size) != 0 || ::listen(socket.get(), backlog) != 0 ||
      ::getsockname(socket.get(), any, &size) != 0) {
    fail_errno("cannot listen");
  }
  return address;
}

bool connect_to(const UniqueFd& socket, const sockaddr_storage& address) {
  if (::connect(socket.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0)
    return true;
  if (errno != EINPROGRESS) fail_errno("cannot connect");
  return false;
}

UniqueFd accept_from(const UniqueFd& listener, int flags) {
  UniqueFd child(::accept4(listener.get(), nullptr, nullptr, flags | SOCK_CLOEXEC));
  if (!child) fail_errno("cannot accept");
  return child;
}

void disconnect(const UniqueFd& socket) {
  const sockaddr nowhere = {.sa_family = AF_UNSPEC, .sa_data = {}};
  if (::connect(socket.get(), &nowhere, sizeof nowhere) != 0) fail_errno("cannot disconnect");
}

}  // namespace cbbr
