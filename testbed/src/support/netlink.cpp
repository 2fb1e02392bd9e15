// SPDX-License-Identifier: GPL-2.0
#include "support/netlink.h"

#include "support/error.h"

namespace cbbr {

NetlinkRequest::NetlinkRequest(int bus, std::uint16_t type, std::uint16_t flags)
    : socket_(mnl_socket_open2(bus, SOCK_CLOEXEC), mnl_socket_close) {
  if (!socket_) fail_errno("cannot open netlink bus {}", bus);
  nlmsghdr* header = mnl_nlmsg_put_header(buffer_.data());
  header->nlmsg_type = type;
  header->nlmsg_flags = NLM_F_REQUEST | NLM_F_ACK | flags;
}

void NetlinkRequest::send(std::string_view failure, std::function<void(const nlmsghdr&)> on_reply) {
  if (mnl_socket_sendto(socket_.get(), message(), message()->nlmsg_len) < 0) {
    fail_errno("{}", failure);
  }
  const mnl_cb_t deliver = [](const nlmsghdr* reply, void* handler) {
    if (const auto& handle = *static_cast<decltype(on_reply)*>(handler)) handle(*reply);
    return MNL_CB_OK;
  };
  for (int state = MNL_CB_OK; state == MNL_CB_OK;) {
    const ssize_t size = mnl_socket_recvfrom(socket_.get(), buffer_.data(), buffer_.size());
    if (size < 0) fail_errno("{}", failure);
    state = mnl_cb_run(buffer_.data(), static_cast<size_t>(size), 0, 0, deliver, &on_reply);
    if (state == MNL_CB_ERROR) fail_errno("{}", failure);
  }
}

}  // namespace cbbr
