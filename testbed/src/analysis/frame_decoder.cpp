// SPDX-License-Identifier: GPL-2.0
#include "analysis/frame_decoder.h"

#include <linux/if_ether.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <netpacket/packet.h>
#include <pcap/dlt.h>

#include <algorithm>
#include <array>

namespace cbbr {
namespace {

using Bytes = std::span<const uint8_t>;

constexpr size_t kIpv4Header = 20;
constexpr size_t kIpv6Header = 40;
constexpr size_t kTcpHeader = 20;

// What comes after a header.
enum class Layer : std::uint8_t { kIp, kVlan, kPppoe, kPpp, kOther, kByEthertype };

struct LinkLayer {
  int type;
  size_t header_bytes;
  Layer next;
  size_t ethertype_offset = 0;
};

constexpr std::array<LinkLayer, 13> kLinkLayers = {{
    {DLT_LINUX_SLL2, 20, Layer::kByEthertype, 0},
    {DLT_EN10MB, ETH_HLEN, Layer::kByEthertype, 12},
    {DLT_LINUX_SLL, 16, Layer::kByEthertype, 14},
    {DLT_RAW, 0, Layer::kIp},
    {DLT_IPV4, 0, Layer::kIp},
    {DLT_IPV6, 0, Layer::kIp},
    {DLT_NULL, 4, Layer::kIp},
    {DLT_LOOP, 4, Layer::kIp},
    {DLT_PPP, 0, Layer::kPpp},
    {DLT_PPP_SERIAL, 0, Layer::kPpp},
    {DLT_PPP_PPPD, 2, Layer::kPpp},
    {DLT_PPP_WITH_DIR, 1, Layer::kPpp},
    {DLT_PPP_ETHER, 0, Layer::kPppoe},
}};

const LinkLayer* find_link_layer(int type) {
  const auto* found = std::ranges::find(kLinkLayers, type, &LinkLayer::type);
  return found == kLinkLayers.end() ? nullptr : found;
}

Layer layer_of(uint16_t ethertype) {
  switch (ethertype) {
    case ETH_P_IP:
    case ETH_P_IPV6:
      return Layer::kIp;
    case ETH_P_8021Q:
    case ETH_P_8021AD:
    case ETH_P_QINQ1:
      return Layer::kVlan;
    case ETH_P_PPP_SES:
      return Layer::kPppoe;
    default:
      return Layer::kOther;
  }
}

// RFC 1661 and 1662: the peers may agree to drop the address and control bytes, and the zero that
// the protocol starts with.
Layer skip_ppp(Bytes& rest) {
  constexpr uint8_t kPppIpv4 = 0x21;
  constexpr uint8_t kPppIpv6 = 0x57;
  if (rest[0] == 0xff && rest[1] == 0x03) rest = rest.subspan(2);
  if (rest[0] == 0) rest = rest.subspan(1);
  const uint8_t protocol = rest[0];
  rest = rest.subspan(1);
  return protocol == kPppIpv4 || protocol == kPppIpv6 ? Layer::kIp : Layer::kOther;
}

// Takes a header of kind `layer`, between the link's and IP's, off `rest`.
Layer skip_header(Layer layer, Bytes& rest) {
  constexpr size_t kVlanTag = 4;
  constexpr size_t kPppoeHeader = 6;
  if (layer == Layer::kPpp) return skip_ppp(rest);
  const Layer next =
      layer == Layer::kVlan ? layer_of(read_big_endian<uint16_t>(rest, 2)) : Layer::kPpp;
  rest = rest.subspan(layer == Layer::kVlan ? kVlanTag : kPppoeHeader);
  return next;
}

void decode_place(const Frame& frame, TcpPacket& packet) {
  packet.interface = frame.interface;
  packet.outgoing = false;
  if (frame.link_type == DLT_LINUX_SLL2) {
    packet.interface = read_big_endian<uint32_t>(frame.bytes, 4);
    packet.outgoing = frame.bytes[10] == PACKET_OUTGOING;
  } else if (frame.link_type == DLT_LINUX_SLL) {
    packet.outgoing = read_big_endian<uint16_t>(frame.bytes, 0) == PACKET_OUTGOING;
  }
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

// In both IP versions, segmentation offload may leave the length field at zero.
FrameKind decode_ipv4(Bytes ip, size_t original_length, TcpPacket& packet) {
  constexpr unsigned kFragmentOffsetMask = 0x1fff;
  if (ip.size() < kIpv4Header) return FrameKind::kCutShort;
  const size_t header = size_t{4} * (ip[0] & 0x0fU);
  if (ip[9] != IPPROTO_TCP || header < kIpv4Header ||
      (read_big_endian<uint16_t>(ip, 6) & kFragmentOffsetMask) != 0) {
    return FrameKind::kOther;
  }
  packet.source.address = IpAddress::from_bytes(4, &ip[12]);
  packet.destination.address = IpAddress::from_bytes(4, &ip[16]);
  packet.ip_id = read_big_endian<uint16_t>(ip, 4);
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
  packet.source.address = IpAddress::from_bytes(6, &ip[8]).unmapped();
  packet.destination.address = IpAddress::from_bytes(6, &ip[24]).unmapped();
  packet.ip_id = 0;
  const size_t payload = read_big_endian<uint16_t>(ip, 4);
  return decode_tcp(ip, header, payload == 0 ? original_length : kIpv6Header + payload, packet);
}

}  // namespace

bool is_supported_link_type(int link_type) { return find_link_layer(link_type) != nullptr; }

FrameKind decode_frame(const Frame& frame, TcpPacket& packet) {
  // Room for any one of the headers between the link's and IP's, and a byte after it.
  constexpr size_t kLeastRest = 7;
  const LinkLayer* link = find_link_layer(frame.link_type);
  if (link == nullptr) return FrameKind::kUnknownLink;
  const FrameKind too_short =
      frame.bytes.size() < frame.original_length ? FrameKind::kCutShort : FrameKind::kOther;
  if (frame.bytes.size() <= link->header_bytes) return too_short;

  Bytes ip = frame.bytes.subspan(link->header_bytes);
  Layer layer = link->next == Layer::kByEthertype
                    ? layer_of(read_big_endian<uint16_t>(frame.bytes, link->ethertype_offset))
                    : link->next;
  while (layer != Layer::kIp) {
    if (layer == Layer::kOther) return FrameKind::kOther;
    if (ip.size() < kLeastRest) return too_short;
    layer = skip_header(layer, ip);
  }
  const size_t offset = frame.bytes.size() - ip.size();
  if (frame.original_length < offset) return FrameKind::kOther;

  decode_place(frame, packet);
  const unsigned version = ip[0] >> 4U;
  if (version == 4) return decode_ipv4(ip, frame.original_length - offset, packet);
  if (version == 6) return decode_ipv6(ip, frame.original_length - offset, packet);
  return FrameKind::kOther;
}

}  // namespace cbbr
