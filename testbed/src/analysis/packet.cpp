// SPDX-License-Identifier: GPL-2.0
#include "analysis/packet.h"

#include <fmt/core.h>
#include <netinet/tcp.h>

#include <algorithm>

namespace cbbr {
namespace {

using Bytes = std::span<const uint8_t>;

constexpr uint8_t kOptionMptcp = 30;
constexpr uint8_t kSubtypeCapable = 0;
constexpr uint8_t kSubtypeJoin = 1;
constexpr uint8_t kSubtypeDss = 2;

// RFC 8684, figure 9; RFC 6824 has the same layout.
void decode_dss(Bytes option, TcpOptions& options) {
  constexpr unsigned kHasAck = 0x01;
  constexpr unsigned kLongAck = 0x02;
  constexpr unsigned kHasMapping = 0x04;
  constexpr unsigned kLongSequence = 0x08;
  constexpr unsigned kDataFin = 0x10;

  const unsigned flags = option[3];
  size_t end = 4;
  if ((flags & kHasAck) != 0) {
    end += (flags & kLongAck) != 0 ? 8 : 4;
    if (option.size() < end) return;
    options.data_ack = read_big_endian<uint32_t>(option, end - 4);
  }
  if ((flags & kHasMapping) != 0) {
    end += (flags & kLongSequence) != 0 ? 8 : 4;
    if (option.size() < end + 6) return;
    options.mapping = DssMapping{.data_sequence = read_big_endian<uint32_t>(option, end - 4),
                                 .subflow_sequence = read_big_endian<uint32_t>(option, end),
                                 .length = read_big_endian<uint16_t>(option, end + 4),
                                 .data_fin = (flags & kDataFin) != 0};
  }
}

void decode_mptcp(Bytes option, TcpOptions& options) {
  constexpr size_t kJoinSynLength = 12;
  options.mptcp = true;
  if (option.size() < 4) return;
  switch (option[2] >> 4U) {
    case kSubtypeCapable:
      options.mp_capable = true;
      if (option.size() >= 12) options.sender_key = read_big_endian<uint64_t>(option, 4);
      if (option.size() >= 22) options.first_data_length = read_big_endian<uint16_t>(option, 20);
      break;
    case kSubtypeJoin:
      if (option[1] == kJoinSynLength && option.size() >= 8) {
        options.join_token = read_big_endian<uint32_t>(option, 4);
      }
      break;
    case kSubtypeDss:
      decode_dss(option, options);
      break;
    default:
      break;
  }
}

}  // namespace

std::string format_endpoint(const TcpEndpoint& endpoint) {
  const std::string address = endpoint.address.text();
  return endpoint.address.version == 4 ? fmt::format("{}:{}", address, endpoint.port)
                                       : fmt::format("[{}]:{}", address, endpoint.port);
}

TcpOptions decode_tcp_options(Bytes captured, uint16_t length) {
  TcpOptions options;
  options.length = length;
  options.cut_short = captured.size() < length;
  Bytes rest = captured;
  while (rest.size() >= 2 && rest[0] != TCPOPT_EOL) {
    if (rest[0] == TCPOPT_NOP) {
      rest = rest.subspan(1);
      continue;
    }
    if (rest[1] < 2) break;
    const Bytes option = rest.first(std::min<size_t>(rest[1], rest.size()));
    if (option[0] == kOptionMptcp) {
      decode_mptcp(option, options);
    } else if (option[0] == TCPOPT_TIMESTAMP && option.size() == TCPOLEN_TIMESTAMP) {
      options.timestamps = TcpTimestamps{.value = read_big_endian<uint32_t>(option, 2),
                                         .echo = read_big_endian<uint32_t>(option, 6)};
    } else if (option[0] == TCPOPT_MAXSEG && option.size() == TCPOLEN_MAXSEG) {
      options.mss = read_big_endian<uint16_t>(option, 2);
    }
    rest = rest.subspan(option.size());
  }
  return options;
}

}  // namespace cbbr
