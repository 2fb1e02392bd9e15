// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <libmnl/libmnl.h>

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <string_view>

namespace cbbr {

// One request to the kernel, in the network namespace that it is made in.
class NetlinkRequest {
 public:
  NetlinkRequest(int bus, std::uint16_t type, std::uint16_t flags);

  nlmsghdr* message() { return reinterpret_cast<nlmsghdr*>(buffer_.data()); }

  template <typename Header>
  Header& add_header() {
    return *static_cast<Header*>(mnl_nlmsg_put_extra_header(message(), sizeof(Header)));
  }

  // Throws Error that starts with `failure` if the kernel refuses.
  void send(std::string_view failure, std::function<void(const nlmsghdr&)> on_reply = {});

 private:
  std::unique_ptr<mnl_socket, int (*)(mnl_socket*)> socket_;
  alignas(nlmsghdr) std::array<char, 16384> buffer_ = {};
};

}  // namespace cbbr
