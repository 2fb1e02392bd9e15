// SPDX-License-Identifier: GPL-2.0
// A captured TCP packet, reduced to what the analysis needs.
#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "support/ip_address.h"

namespace cbbr {

struct TcpEndpoint {
  IpAddress address{};
  uint16_t port = 0;
  auto operator<=>(const TcpEndpoint&) const = default;
};

// "10.0.0.1:5201" or "[fd00::1]:5201".
std::string format_endpoint(const TcpEndpoint& endpoint);

struct TcpTimestamps {
  uint32_t value = 0;
  uint32_t echo = 0;
};

// Data sequence numbers keep their low 32 bits only. No window spans more than that, and a sender
// may switch between the two widths at any packet.
struct DssMapping {
  uint32_t data_sequence = 0;
  uint32_t subflow_sequence = 0;  // Relative to the SYN.
  uint16_t length = 0;            // With the DATA_FIN; 0 announces a fallback to TCP.
  bool data_fin = false;
};

struct TcpOptions {
  bool cut_short = false;  // The snap length hid some of them.
  uint16_t length = 0;
  uint16_t mss = 0;
  std::optional<TcpTimestamps> timestamps;

  bool mptcp = false;  // Any MPTCP option.
  bool mp_capable = false;
  std::optional<uint64_t> sender_key;
  uint16_t first_data_length = 0;  // Version 1 maps the client's first bytes in MP_CAPABLE.
  std::optional<uint32_t> join_token;
  std::optional<uint32_t> data_ack;
  std::optional<DssMapping> mapping;
};

struct TcpPacket {
  double time_s = 0;
  TcpEndpoint source;
  TcpEndpoint destination;
  uint32_t sequence = 0;
  uint32_t acknowledgment = 0;
  bool syn = false;
  bool ack = false;
  bool fin = false;
  bool rst = false;
  bool outgoing = false;  // The link's header says that the capturing host sent or passed it on.
  uint16_t ip_id = 0;     // 0 in IPv6.
  // Where it was seen, as far as the capture tells.
  uint32_t file = 0;
  uint32_t interface = 0;
  uint32_t header_bytes = 0;   // IP and TCP.
  uint32_t payload_bytes = 0;  // As sent, however little of it was captured.
  TcpOptions options;
};

// `captured` is what the capture holds of the `length` bytes of options.
TcpOptions decode_tcp_options(std::span<const uint8_t> captured, uint16_t length);

// For sequence numbers and timestamps, which wrap.
constexpr bool is_before(uint32_t a, uint32_t b) { return static_cast<int32_t>(a - b) < 0; }

// The number nearest to `near` whose low 32 bits are `wrapped`.
constexpr int64_t unwrap_sequence(uint32_t wrapped, int64_t near) {
  return near + static_cast<int32_t>(wrapped - static_cast<uint32_t>(near));
}

// The caller has checked that the bytes exist.
template <typename Integer>
Integer read_big_endian(std::span<const uint8_t> bytes, size_t offset) {
  Integer value = 0;
  for (size_t i = 0; i < sizeof(Integer); ++i) {
    value = static_cast<Integer>(value << 8U) | bytes[offset + i];
  }
  return value;
}

}  // namespace cbbr
