// SPDX-License-Identifier: GPL-2.0
#include "torture/middlebox.h"

#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <net/if.h>
#include <netinet/in.h>
#include <poll.h>
#include <sys/eventfd.h>

#include <array>
#include <vector>

#include "support/error.h"

namespace cbbr::torture {

namespace {

constexpr size_t kLargestMessage = 1 << 17;

UniqueFd open_port(const std::string& device) {
  UniqueFd port(::socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
  sockaddr_ll address = {};
  address.sll_family = AF_PACKET;
  address.sll_protocol = htons(ETH_P_ALL);
  address.sll_ifindex = static_cast<int>(::if_nametoindex(device.c_str()));
  const int on = 1;
  if (::setsockopt(port.get(), SOL_PACKET, PACKET_VNET_HDR, &on, sizeof on) != 0 ||
      ::bind(port.get(), reinterpret_cast<sockaddr*>(&address), sizeof address) != 0) {
    fail_errno("cannot open a packet socket on {}", device);
  }
  return port;
}

Strip kind_of(const Segment& segment) {
  if (!segment.has(TH_SYN)) return Strip::kAfterHandshake;
  return segment.has(TH_ACK) ? Strip::kSynAck : Strip::kSyn;
}

}  // namespace

Middlebox::Middlebox(const std::string& client_device, const std::string& server_device)
    : to_client_(open_port(client_device)),
      to_server_(open_port(server_device)),
      stopped_(::eventfd(0, EFD_CLOEXEC)) {
  if (!stopped_) fail_errno("cannot open an eventfd");
  thread_ = std::jthread([this](const std::stop_token& stop) { pass_frames(stop); });
}

void Middlebox::tamper(Tamper how) {
  const std::lock_guard lock(tamper_lock_);
  tamper_ = std::move(how);
}

void Middlebox::strip(Strip which) {
  tamper([this, which](Segment& segment, From /*from*/) {
    if (kind_of(segment) == which && segment.blank_options(kMptcpOption)) ++stripped_;
    return 1;
  });
}

// It sets no timer, as some trials count those.
void Middlebox::pass_frames(const std::stop_token& stop) {
  const std::stop_callback wake(stop, [this] { ::eventfd_write(stopped_.get(), 1); });
  std::vector<std::uint8_t> buffer(kLargestMessage);
  std::array<pollfd, 3> ports = {
      {{to_client_.get(), POLLIN, 0}, {to_server_.get(), POLLIN, 0}, {stopped_.get(), POLLIN, 0}}};
  while (!stop.stop_requested()) {
    ::poll(ports.data(), ports.size(), -1);
    for (const size_t in : {0, 1}) {
      if (ports[in].revents == 0) continue;
      const ssize_t size = ::recv(ports[in].fd, buffer.data(), buffer.size(), 0);
      if (size <= 0) continue;
      int copies =
          copies_of(std::span(buffer).first(size), in == 0 ? From::kClient : From::kServer);
      // What cannot be sent is lost, as on any link.
      for (; copies > 0; --copies) ::send(ports[1 - in].fd, buffer.data(), size, 0);
    }
  }
}

int Middlebox::copies_of(std::span<std::uint8_t> message, From from) {
  const std::lock_guard lock(tamper_lock_);
  if (!tamper_) return 1;
  std::optional<Segment> segment = Segment::in(message);
  return segment ? tamper_(*segment, from) : 1;
}

}  // namespace cbbr::torture
