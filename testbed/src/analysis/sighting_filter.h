// SPDX-License-Identifier: GPL-2.0
// Tells a packet that the capture shows again from a retransmission. A host shows a packet on each
// interface that it crosses: a bridge and its port, a VLAN or PPP link and its carrier.
#pragma once

#include <cstdint>
#include <deque>
#include <optional>

#include "analysis/packet.h"

namespace cbbr {

// For one direction of one TCP connection.
class SightingFilter {
 public:
  // For each packet with payload, in order of time.
  bool seen_before(const TcpPacket& packet);

 private:
  struct Sighting {
    double time_s;
    uint32_t sequence;
    uint32_t payload_bytes;
    uint32_t timestamp;  // 0 without the option.
    uint32_t file;
    uint32_t interface;
    uint16_t ip_id;
    bool outgoing;
  };

  static bool is_same_packet(const Sighting& first, const Sighting& later);

  std::deque<Sighting> recent_;
  std::optional<uint32_t> highest_end_;
};

}  // namespace cbbr
