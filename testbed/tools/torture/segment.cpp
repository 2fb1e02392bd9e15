// SPDX-License-Identifier: GPL-2.0
#include "torture/segment.h"

#include <linux/if_ether.h>
#include <netinet/ip.h>
#include <netinet/ip6.h>

#include <algorithm>
#include <cstring>

namespace cbbr::torture {

namespace {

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

bool is_plain_tcp(const Headers<iphdr>& headers) {
  return headers.ethernet.h_proto == htons(ETH_P_IP) && headers.ip.protocol == IPPROTO_TCP &&
         headers.ip.ihl * 4 == sizeof(iphdr);
}

bool is_plain_tcp(const Headers<ip6_hdr>& headers) {
  return headers.ethernet.h_proto == htons(ETH_P_IPV6) && headers.ip.ip6_nxt == IPPROTO_TCP;
}

// Empty unless the message is TCP over this version of IP.
template <typename IpHeader>
std::span<std::uint8_t> open_for_changes(std::span<std::uint8_t> message) {
  Headers<IpHeader> headers;
  if (message.size() < sizeof headers) return {};
  std::memcpy(&headers, message.data(), sizeof headers);
  const std::span<std::uint8_t> tcp = message.subspan(sizeof headers - sizeof(tcphdr));
  const size_t header_bytes = headers.tcp.doff * size_t{4};
  if (!is_plain_tcp(headers) || header_bytes < sizeof(tcphdr) || header_bytes > tcp.size()) {
    return {};
  }
  // A veth's receiver trusts a checksum that was left to the hardware.
  headers.offloads.flags = kChecksumPending;
  headers.offloads.checksum_start = sizeof(ethhdr) + sizeof(IpHeader);
  headers.offloads.checksum_offset = offsetof(tcphdr, check);
  std::memcpy(message.data(), &headers, sizeof headers);
  return tcp;
}

std::uint32_t load(std::span<const std::uint8_t> bytes) {
  std::uint32_t value = 0;
  for (const std::uint8_t byte : bytes) value = value << 8 | byte;
  return value;
}

void store(std::span<std::uint8_t> bytes, std::uint32_t value) {
  for (auto byte = bytes.rbegin(); byte != bytes.rend(); ++byte, value >>= 8) *byte = value & 0xff;
}

}  // namespace

std::optional<Segment> Segment::in(std::span<std::uint8_t> message) {
  std::span<std::uint8_t> tcp = open_for_changes<iphdr>(message);
  if (tcp.empty()) tcp = open_for_changes<ip6_hdr>(message);
  if (tcp.empty()) return std::nullopt;
  return Segment(tcp);
}

size_t Segment::header_bytes() const {
  return (tcp_[offsetof(tcphdr, th_flags) - 1] >> 4) * size_t{4};
}

bool Segment::has(std::uint8_t flag) const {
  return (tcp_[offsetof(tcphdr, th_flags)] & flag) != 0;
}

std::uint16_t Segment::source_port() const { return load(tcp_.first(2)); }

std::uint32_t Segment::seq() const { return load(tcp_.subspan(offsetof(tcphdr, th_seq), 4)); }

std::uint32_t Segment::ack() const { return load(tcp_.subspan(offsetof(tcphdr, th_ack), 4)); }

void Segment::set_ack(std::uint32_t ack) { store(tcp_.subspan(offsetof(tcphdr, th_ack), 4), ack); }

void Segment::close_window() { store(tcp_.subspan(offsetof(tcphdr, th_win), 2), 0); }

std::span<std::uint8_t> Segment::option(std::uint8_t kind) const {
  std::span<std::uint8_t> rest = tcp_.first(header_bytes()).subspan(sizeof(tcphdr));
  while (rest.size() >= 2 && rest[0] != TCPOPT_EOL) {
    const size_t length = rest[0] == TCPOPT_NOP ? 1 : std::clamp<size_t>(rest[1], 2, rest.size());
    if (rest[0] == kind) return rest.first(length);
    rest = rest.subspan(length);
  }
  return {};
}

std::optional<std::uint32_t> Segment::data_ack() const {
  constexpr int kDss = 2;
  constexpr std::uint8_t kHasAck = 1;
  constexpr std::uint8_t kLongAck = 2;
  const std::span<const std::uint8_t> dss = option(kMptcpOption);
  if (dss.size() < 8 || dss[2] >> 4 != kDss || (dss[3] & kHasAck) == 0) return std::nullopt;
  const size_t end = (dss[3] & kLongAck) != 0 ? 12 : 8;
  if (dss.size() < end) return std::nullopt;
  return load(dss.subspan(end - 4, 4));
}

void Segment::set_mss(std::uint16_t mss) {
  const std::span<std::uint8_t> bytes = option(TCPOPT_MAXSEG);
  if (bytes.size() == TCPOLEN_MAXSEG) store(bytes.last(2), mss);
}

bool Segment::blank_options(std::uint8_t kind) {
  const bool found = !option(kind).empty();
  while (!option(kind).empty()) std::ranges::fill(option(kind), TCPOPT_NOP);
  return found;
}

void Segment::set_sack(std::uint32_t begin, std::uint32_t end) {
  const std::span<std::uint8_t> bytes = option(TCPOPT_TIMESTAMP);
  if (bytes.size() != TCPOLEN_TIMESTAMP) return;
  blank_options(TCPOPT_SACK);
  bytes[0] = TCPOPT_SACK;
  store(bytes.subspan(2, 4), begin);
  store(bytes.last(4), end);
}

}  // namespace cbbr::torture
