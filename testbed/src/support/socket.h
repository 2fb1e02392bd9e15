// SPDX-License-Identifier: GPL-2.0
// The steps of a connection, which are the same for TCP and either MPTCP. Failures throw Error.
#pragma once

#include <sys/socket.h>

#include <cstdint>
#include <string>

#include "support/error.h"
#include "support/unique_fd.h"

namespace cbbr {

sockaddr_storage socket_address(const std::string& address, std::uint16_t port = 0);
std::uint16_t port_of(const sockaddr_storage& address);

template <typename Value>
void set_option(const UniqueFd& socket, int level, int name, const Value& value) {
  if (::setsockopt(socket.get(), level, name, &value, sizeof value) != 0) {
    fail_errno("cannot set socket option {}", name);
  }
}

// For a TCP option that takes a name. Returns false, with errno set, if the kernel refuses.
bool try_tcp_option(const UniqueFd& socket, int option, const std::string& name);
void set_congestion_control(const UniqueFd& socket, const std::string& name);

// Returns the address to connect to: for port 0, the kernel chooses one.
sockaddr_storage listen_on(const UniqueFd& socket, sockaddr_storage address,
                           int backlog = SOMAXCONN);

// False if the handshake goes on, because the socket does not block or its timeout has passed.
bool connect_to(const UniqueFd& socket, const sockaddr_storage& address);

UniqueFd accept_from(const UniqueFd& listener, int flags = 0);

// Resets the connection. The socket can then connect again.
void disconnect(const UniqueFd& socket);

}  // namespace cbbr
