// SPDX-License-Identifier: GPL-2.0
#include "torture/middlebox.h"

#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <net/if.h>
#include <netinet/ip.h>
#include <netinet/ip6.h>
#include <netinet/tcp.h>
#include <poll.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <vector>

#include "support/error.h"

namespace cbbr::torture {

namespace {

constexpr std::uint8_t kMptcpOption = 30;
constexpr size_t kLargestMessage = 1 << 17;
constexpr int kStopCheckMs = 100;

// struct virtio_net_hdr, whose own header is not valid C++. With it, large packets pass uncut.
struct Offloads {
  std::uint8_t flags;
  std::uint8_t gso_type;
  std::uint16_t header_length;
  std::uint16_t gso_size;
  std::uint16_t checksum_start;
  std::uint16_t checksum_offset;
};
constexpr std::uint8_t kChecksumPending = 1;

template <typename IpHeader>
struct [[gnu::packed]] Headers {
  Offloads offloads;
  ethhdr ethernet;
  IpHeader ip;
  tcphdr tcp;
};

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

bool is_plain_tcp(const Headers<iphdr>& headers) {
  return headers.ethernet.h_proto == htons(ETH_P_IP) && headers.ip.protocol == IPPROTO_TCP &&
         headers.ip.ihl * 4 == sizeof(iphdr);
}

bool is_plain_tcp(const Headers<ip6_hdr>& headers) {
  return headers.ethernet.h_proto == htons(ETH_P_IPV6) && headers.ip.ip6_nxt == IPPROTO_TCP;
}

Strip kind_of(tcphdr tcp) {
  if (!tcp.syn) return Strip::kAfterHandshake;
  return tcp.ack ? Strip::kSynAck : Strip::kSyn;
}

bool blank_mptcp_options(std::span<std::uint8_t> options) {
  bool found = false;
  while (options.size() >= 2 && options[0] != TCPOPT_EOL) {
    const size_t length =
        options[0] == TCPOPT_NOP ? 1 : std::clamp<size_t>(options[1], 2, options.size());
    if (options[0] == kMptcpOption) {
      std::fill_n(options.begin(), length, TCPOPT_NOP);
      found = true;
    }
    options = options.subspan(length);
  }
  return found;
}

// True if the message was changed.
template <typename IpHeader>
bool strip_options(std::span<std::uint8_t> message, Strip which) {
  Headers<IpHeader> headers;
  if (message.size() < sizeof headers) return false;
  std::memcpy(&headers, message.data(), sizeof headers);
  if (!is_plain_tcp(headers) || kind_of(headers.tcp) != which) return false;
  const size_t option_bytes = headers.tcp.doff * 4 - sizeof(tcphdr);
  if (option_bytes > message.size() - sizeof headers ||
      !blank_mptcp_options(message.subspan(sizeof headers, option_bytes))) {
    return false;
  }
  // A veth's receiver trusts a checksum that was left to the hardware.
  headers.offloads.flags = kChecksumPending;
  headers.offloads.checksum_start = sizeof(ethhdr) + sizeof(IpHeader);
  headers.offloads.checksum_offset = offsetof(tcphdr, check);
  std::memcpy(message.data(), &headers, sizeof headers);
  return true;
}

}  // namespace

Middlebox::Middlebox(const std::string& one_device, const std::string& other_device)
    : one_(open_port(one_device)),
      other_(open_port(other_device)),
      thread_([this](const std::stop_token& stop) { pass_frames(stop); }) {}

void Middlebox::pass_frames(const std::stop_token& stop) {
  std::vector<std::uint8_t> buffer(kLargestMessage);
  std::array<pollfd, 2> ports = {{{one_.get(), POLLIN, 0}, {other_.get(), POLLIN, 0}}};
  while (!stop.stop_requested()) {
    ::poll(ports.data(), ports.size(), kStopCheckMs);
    for (const size_t from : {0, 1}) {
      if (ports[from].revents == 0) continue;
      const ssize_t size = ::recv(ports[from].fd, buffer.data(), buffer.size(), 0);
      if (size <= 0) continue;
      tamper(std::span(buffer).first(size));
      // What cannot be sent is lost, as on any link.
      ::send(ports[1 - from].fd, buffer.data(), size, 0);
    }
  }
}

void Middlebox::tamper(std::span<std::uint8_t> message) {
  if (strip_options<iphdr>(message, strip_) || strip_options<ip6_hdr>(message, strip_)) ++stripped_;
}

}  // namespace cbbr::torture
