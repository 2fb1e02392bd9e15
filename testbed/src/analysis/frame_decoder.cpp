// SPDX-License-Identifier: GPL-2.0
#include "analysis/frame_decoder.h"

#include <linux/if_ether.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <pcap/dlt.h>

#include <algorithm>
#include <array>
#include <optional>

namespace cbbr {
namespace {

using Bytes = std::span<const uint8_t>;

constexpr size_t kIpv4Header = 20;
constexpr size_t kIpv6Header = 40;
constexpr size_t kTcpHeader = 20;

struct LinkLayer {
  int type;
  size_t header_bytes;
  std::optional<size_t> ethertype_offset;  // Without one, the IP version tells.
};

constexpr std::array<LinkLayer, 8> kLinkLayers = {{
    {DLT_LINUX_SLL2, 20, 0},
    {DLT_EN10MB, ETH_HLEN, 12},
    {DLT_LINUX_SLL, 16, 14},
    {DLT_RAW, 0, std::nullopt},
    {DLT_IPV4, 0, std::nullopt},
    {DLT_IPV6, 0, std::nullopt},
    {DLT_NULL, 4, std::nullopt},
    {DLT_LOOP, 4, std::nullopt},
}};

const LinkLayer* find_link_layer(int type) {
  const auto* found = std::ranges::find(kLinkLayers, type, &LinkLayer::type);
  return found == kLinkLayers.end() ? nullptr : found;
}

// `ip` starts at the IP header, and the packet had `length` bytes from there.
FrameKind decode_tcp(Bytes ip, size_t tcp_offset, size_t length, TcpPacket& packet) {
  if (ip.size() < tcp_offset + kTcpHeader) return FrameKind::kCutShort;
  const Bytes tcp = ip.subspan(tcp_offset);
  const size_t tcp_header = size_t{4} * (tcp[12] >> 4U);
  if (tcp_header < kTcpHeader || length < tcp_offset + tcp_header) return FrameKind::kOther;

  packet.source.port = read_big_endian<uint16_t>(tcp, 0);
  packet.destination.port = read_big_endian<uint16_t>(tcp, 2);
  packet.sequence = read_big_endian<uint32_t>(tcp, 4);
  packet.acknowledgment = read_big_endian<uint32_t>(tcp, 8);
  packet.fin = (tcp[13] & TH_FIN) != 0;
  packet.syn = (tcp[13] & TH_SYN) != 0;
  packet.rst = (tcp[13] & TH_RST) != 0;
  packet.ack = (tcp[13] & TH_ACK) != 0;
  packet.header_bytes = static_cast<uint32_t>(tcp_offset + tcp_header);
  packet.payload_bytes = static_cast<uint32_t>(length - packet.header_bytes);
  packet.options =
      decode_tcp_options(tcp.first(std::min(tcp_header, tcp.size())).subspan(kTcpHeader),
                         static_cast<uint16_t>(tcp_header - kTcpHeader));
  return FrameKind::kTcp;
}

IpAddress mapped_ipv4(Bytes address) {
  return {0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xff, 0xff, address[0], address[1], address[2], address[3]};
}

// In both IP versions, segmentation offload may leave the length field at zero.
FrameKind decode_ipv4(Bytes ip, size_t original_length, TcpPacket& packet) {
  constexpr unsigned kFragmentOffsetMask = 0x1fff;
  if (ip.size() < kIpv4Header) return FrameKind::kCutShort;
  const size_t header = size_t{4} * (ip[0] & 0x0fU);
  if (ip[9] != IPPROTO_TCP || header < kIpv4Header ||
      (read_big_endian<uint16_t>(ip, 6) & kFragmentOffsetMask) != 0) {
    return FrameKind::kOther;
  }
  packet.source.address = mapped_ipv4(ip.subspan(12));
  packet.destination.address = mapped_ipv4(ip.subspan(16));
  const size_t length = read_big_endian<uint16_t>(ip, 2);
  return decode_tcp(ip, header, length == 0 ? original_length : length, packet);
}

FrameKind decode_ipv6(Bytes ip, size_t original_length, TcpPacket& packet) {
  if (ip.size() < kIpv6Header) return FrameKind::kCutShort;
  uint8_t next = ip[6];
  size_t header = kIpv6Header;
  while (next == IPPROTO_HOPOPTS || next == IPPROTO_ROUTING || next == IPPROTO_DSTOPTS) {
    if (ip.size() < header + 2) return FrameKind::kCutShort;
    next = ip[header];
    header += 8 * (size_t{ip[header + 1]} + 1);
  }
  if (next != IPPROTO_TCP) return FrameKind::kOther;
  std::ranges::copy(ip.subspan(8, 16), packet.source.address.begin());
  std::ranges::copy(ip.subspan(24, 16), packet.destination.address.begin());
  const size_t payload = read_big_endian<uint16_t>(ip, 4);
  return decode_tcp(ip, header, payload == 0 ? original_length : kIpv6Header + payload, packet);
}

}  // namespace

bool is_supported_link_type(int link_type) { return find_link_layer(link_type) != nullptr; }

FrameKind decode_frame(int link_type, Bytes captured, uint32_t original_length, TcpPacket& packet) {
  constexpr size_t kVlanTag = 4;
  const LinkLayer* link = find_link_layer(link_type);
  if (link == nullptr) return FrameKind::kOther;
  size_t offset = link->header_bytes;
  if (captured.size() <= offset) return FrameKind::kCutShort;

  if (link->ethertype_offset) {
    auto ethertype = read_big_endian<uint16_t>(captured, *link->ethertype_offset);
    while (ethertype == ETH_P_8021Q || ethertype == ETH_P_8021AD) {
      if (captured.size() <= offset + kVlanTag) return FrameKind::kCutShort;
      ethertype = read_big_endian<uint16_t>(captured, offset + 2);
      offset += kVlanTag;
    }
    if (ethertype != ETH_P_IP && ethertype != ETH_P_IPV6) return FrameKind::kOther;
  }
  if (original_length < offset) return FrameKind::kOther;

  const Bytes ip = captured.subspan(offset);
  const unsigned version = ip[0] >> 4U;
  if (version == 4) return decode_ipv4(ip, original_length - offset, packet);
  if (version == 6) return decode_ipv6(ip, original_length - offset, packet);
  return FrameKind::kOther;
}

}  // namespace cbbr
