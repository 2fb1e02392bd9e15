// SPDX-License-Identifier: GPL-2.0
#include "synthetic_capture.h"

#include <netinet/tcp.h>

#include <algorithm>
#include <cmath>

#include "analysis/mptcp_key.h"

namespace cbbr::test {
namespace {

constexpr uint64_t kReceiverKey = 0xfedcba9876543210;
constexpr uint32_t kReceiverSequence = 77;

std::string little(uint64_t value, size_t bytes) {
  std::string text;
  for (size_t i = 0; i < bytes; ++i) text += static_cast<char>(value >> (8 * i));
  return text;
}

std::string big(uint64_t value, size_t bytes) {
  std::string text = little(value, bytes);
  std::ranges::reverse(text);
  return text;
}

std::string padded(std::string text, char filler) {
  text.resize((text.size() + 3) / 4 * 4, filler);
  return text;
}

std::string mptcp_option(const std::string& body) {
  return big(30, 1) + big(body.size() + 2, 1) + body;
}

std::string pcapng_block(uint32_t type, const std::string& body) {
  const std::string length = little(padded(body, 0).size() + 12, 4);
  return little(type, 4) + length + padded(body, 0) + length;
}

std::string link_header(const CaptureFormat& format, const WireSegment& segment, bool ipv6) {
  const std::string ethertype = big(ipv6 ? 0x86dd : 0x0800, 2);
  const std::string ppp = big(ipv6 ? 0x57 : 0x21, 2);
  const std::string pppoe = big(0x110000070000, 6) + ppp;
  const unsigned direction = segment.outgoing ? 4 : 0;
  switch (format.link) {
    case LinkType::kEthernet:
      return std::string(12, 2) + (format.vlan ? big(0x81000007, 4) : "") +
             (format.pppoe ? big(0x8864, 2) + pppoe : ethertype);
    case LinkType::kPpp:
      return ipv6 ? ppp.substr(1) : big(0xff03, 2) + ppp;  // Its shortest and its longest form.
    case LinkType::kPppoe:
      return pppoe;
    case LinkType::kSll:
      return big(direction, 2) + big(0x00010006, 4) + std::string(8, 2) + ethertype;
    case LinkType::kSll2:
      return ethertype + big(2 + segment.interface, 6) + big(1, 2) + big(direction, 1) + big(6, 1) +
             std::string(8, 2);
    case LinkType::kRaw:
      break;
  }
  return {};
}

std::string ip_header(const WireSegment& segment, size_t tcp_bytes, bool ipv6) {
  const auto address = [&](const TcpEndpoint& endpoint) {
    const auto& bytes = endpoint.address.bytes;
    return std::string(bytes.begin(), bytes.begin() + endpoint.address.bits() / 8);
  };
  const std::string addresses = address(segment.source) + address(segment.destination);
  return ipv6 ? big(0x60000000, 4) + big(tcp_bytes, 2) + big(0x0640, 2) + addresses
              : big(0x4500, 2) + big(20 + tcp_bytes, 2) + big(segment.ip_id, 2) +
                    big(0x400040060000, 6) + addresses;
}

IpAddress host_address(bool ipv6, size_t network, size_t host) {
  const std::string tail = std::to_string(network) + (ipv6 ? "::" : ".") + std::to_string(host);
  return IpAddress::parse((ipv6 ? "fd00:" : "10.0.") + tail).value_or(IpAddress{});
}

}  // namespace

CaptureWriter::CaptureWriter(const std::filesystem::path& file, CaptureFormat format)
    : out_(file, std::ios::binary) {
  if (format.pcapng) {
    out_ << pcapng_block(0x0a0d0d0a, little(0x1a2b3c4d, 4) + little(1, 4) + little(UINT64_MAX, 8));
    add_interface(format);
  } else {
    interfaces_ = {format};
    out_ << little(0xa1b2c3d4, 4) << little(0x00040002, 4) << little(0, 8)
         << little(format.snap_length, 4) << little(static_cast<uint16_t>(format.link), 4);
  }
}

void CaptureWriter::add_interface(CaptureFormat format) {
  interfaces_.push_back(format);
  out_ << pcapng_block(
      1, little(static_cast<uint16_t>(format.link), 4) + little(format.snap_length, 4));
}

void CaptureWriter::write(double time_s, const WireSegment& segment) {
  if (recording_ != nullptr) {
    recording_->push_back({time_s, segment});
    return;
  }
  const size_t interface = std::min<size_t>(segment.interface, interfaces_.size() - 1);
  const CaptureFormat& format = interfaces_[interface];
  const bool ipv6 = segment.source.address.version == 6;
  const std::string options = padded(segment.options, TCPOPT_NOP);
  const std::string tcp = big(segment.source.port, 2) + big(segment.destination.port, 2) +
                          big(segment.sequence, 4) + big(segment.acknowledgment, 4) +
                          big((20 + options.size()) / 4 << 4U, 1) + big(segment.flags, 1) +
                          big(0xffff00000000, 6) + options;
  std::string frame = link_header(format, segment, ipv6) +
                      ip_header(segment, tcp.size() + segment.payload_bytes, ipv6) + tcp;
  const size_t length = frame.size() + segment.payload_bytes;
  frame.resize(std::min<size_t>(length, format.snap_length), 'x');

  const auto micros = static_cast<uint64_t>(kZeroUnixNs / 1000 + std::llround(time_s * 1e6));
  const std::string record = little(frame.size(), 4) + little(length, 4) + frame;
  if (interfaces_.front().pcapng) {
    out_ << pcapng_block(
        6, little(interface, 4) + little(micros >> 32U, 4) + little(micros, 4) + record);
  } else {
    out_ << little(micros / 1'000'000, 4) << little(micros % 1'000'000, 4) << record;
  }
}

WireSegment SyntheticConnection::segment(size_t subflow, bool from_client, double time_s,
                                         double echo_s) const {
  const auto tick = [](double seconds) { return big(std::llround(seconds * 1e6) / 1000 + 1, 4); };
  const bool from_sender = from_client != spec_.server_sends;
  WireSegment segment;
  segment.source = subflows_.at(subflow).client;
  segment.destination = {host_address(spec_.ipv6, 9, 9), spec_.port};
  if (!from_client) std::swap(segment.source, segment.destination);
  segment.sequence = (from_sender ? spec_.first_sequence : kReceiverSequence) + 1;
  segment.acknowledgment = (from_sender ? kReceiverSequence : spec_.first_sequence) + 1;
  segment.flags = TH_ACK;
  segment.options = big(0x0101080a, 4) + tick(time_s) + tick(echo_s);
  return segment;
}

uint64_t SyntheticConnection::key_of(bool client) const {
  return client != spec_.server_sends ? spec_.sender_key : kReceiverKey + spec_.client_port;
}

std::string SyntheticConnection::handshake_option(size_t subflow, int step) const {
  if (spec_.protocol == Protocol::kTcp || (step > 0 && !spec_.server_speaks_mptcp)) return {};
  if (subflow > 0) {
    const std::string token = big(digest_key(key_of(false), version()).token, 4);
    return mptcp_option(big(0x1000, 2) +
                        (step == 0 ? token + big(7, 4) : std::string(4 + 8 * step, 1)));
  }
  const std::string head = big(version(), 1) + big(1, 1);
  if (step == 0) return mptcp_option(head + (version() == 0 ? big(key_of(true), 8) : ""));
  return mptcp_option(head + (step == 2 ? big(key_of(true), 8) : "") + big(key_of(false), 8));
}

void SyntheticConnection::open_subflow(double time_s, double rtt_s) {
  const size_t subflow = subflows_.size();
  subflows_.push_back({{host_address(spec_.ipv6, subflow, 1), spec_.client_port}});
  const bool beside_client = spec_.server_sends != spec_.captured_at_sender;
  const std::array<double, 3> times = {time_s, time_s + (beside_client ? rtt_s : 0),
                                       time_s + rtt_s};
  for (int step = 0; step < 3; ++step) {
    WireSegment packet =
        segment(subflow, step != 1, times.at(step), times.at(std::max(step - 1, 0)));
    if (step < 2) {
      --packet.sequence;
      packet.flags = step == 0 ? TH_SYN : TH_SYN | TH_ACK;
      packet.options += big(0x020405b4, 4);  // MSS 1460
    }
    packet.options += handshake_option(subflow, step);
    writer_->write(times.at(step), packet);
  }
}

std::string SyntheticConnection::data_sequence(int64_t offset) const {
  return big(digest_key(spec_.sender_key, version()).initial_data_sequence + 1 + offset,
             spec_.long_sequence ? 8 : 4);
}

int64_t SyntheticConnection::lose(size_t subflow, uint16_t length) {
  return (subflows_.at(subflow).next_offset += length) - length;
}

int64_t SyntheticConnection::send(double time_s, size_t subflow, int64_t data_offset,
                                  uint16_t length) {
  const int64_t offset = lose(subflow, length);
  send_at(time_s, subflow, offset, length, Map{offset, data_offset, length});
  return offset;
}

void SyntheticConnection::send_at(double time_s, size_t subflow, int64_t offset, uint16_t length,
                                  std::optional<Map> map) {
  WireSegment packet = segment(subflow, !spec_.server_sends, time_s, subflows_.at(subflow).echo_s);
  packet.sequence += static_cast<uint32_t>(offset);
  packet.payload_bytes = length;
  if (map && speaks_mptcp()) {
    const unsigned flags = 0x04U | (spec_.long_sequence ? 0x08U : 0) | (map->data_fin ? 0x10U : 0);
    packet.options += mptcp_option(big(0x2000U | flags, 2) + data_sequence(map->data_offset) +
                                   big(map->subflow_offset + 1, 4) +
                                   big(map->length + (map->data_fin ? 1 : 0), 2));
  }
  writer_->write(time_s, packet);
}

void SyntheticConnection::send_with_keys(double time_s, uint16_t length) {
  WireSegment packet = segment(0, true, time_s, 0);
  packet.payload_bytes = length;
  packet.options += mptcp_option(handshake_option(0, 2).substr(2) + big(length, 2));
  lose(0, length);
  writer_->write(time_s, packet);
}

void SyntheticConnection::ack(double time_s, size_t subflow, int64_t offset,
                              std::optional<int64_t> data_offset) {
  WireSegment packet = segment(subflow, spec_.server_sends, time_s, 0);
  packet.acknowledgment += static_cast<uint32_t>(offset);
  if (data_offset && speaks_mptcp()) {
    packet.options +=
        mptcp_option(big(spec_.long_sequence ? 0x2003 : 0x2001, 2) + data_sequence(*data_offset));
  }
  writer_->write(time_s, packet);
}

void SyntheticConnection::reset(double time_s, size_t subflow) {
  WireSegment packet = segment(subflow, spec_.server_sends, time_s, 0);
  packet.flags = TH_RST;
  writer_->write(time_s, packet);
}

}  // namespace cbbr::test
