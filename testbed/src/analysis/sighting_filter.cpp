// SPDX-License-Identifier: GPL-2.0
#include "analysis/sighting_filter.h"

#include <cstddef>

namespace cbbr {
namespace {

// A packet may wait in a queue between two interfaces.
constexpr double kLongestWaitSeconds = 2;
constexpr size_t kMostRecent = 2048;

// With no header field to go by, what comes again this soon is no retransmission.
constexpr double kAtOnceSeconds = 0.001;

}  // namespace

bool SightingFilter::is_same_packet(const Sighting& first, const Sighting& later) {
  // An offloaded packet may be whole on one interface, and in segments on the next.
  const uint32_t offset = later.sequence - first.sequence;
  if (offset >= first.payload_bytes || later.payload_bytes > first.payload_bytes - offset ||
      later.timestamp != first.timestamp) {
    return false;
  }
  if (later.file != first.file || later.interface != first.interface ||
      later.outgoing != first.outgoing) {
    return true;
  }
  // The IPv4 ID counts segments, so that of a retransmission is past the whole first packet's.
  const uint64_t segments_between = static_cast<uint16_t>(later.ip_id - first.ip_id);
  if (segments_between * later.payload_bytes > offset) return false;
  return first.ip_id != 0 || first.timestamp != 0 || later.time_s - first.time_s < kAtOnceSeconds;
}

bool SightingFilter::seen_before(const TcpPacket& packet) {
  const Sighting now{.time_s = packet.time_s,
                     .sequence = packet.sequence,
                     .payload_bytes = packet.payload_bytes,
                     .timestamp = packet.options.timestamps ? packet.options.timestamps->value : 0,
                     .file = packet.file,
                     .interface = packet.interface,
                     .ip_id = packet.ip_id,
                     .outgoing = packet.outgoing};
  while (!recent_.empty() && (recent_.size() > kMostRecent ||
                              now.time_s - recent_.front().time_s > kLongestWaitSeconds)) {
    recent_.pop_front();
  }
  const uint32_t end = now.sequence + now.payload_bytes;
  if (!highest_end_ || is_before(*highest_end_, end)) {
    highest_end_ = end;
  } else {
    for (auto first = recent_.rbegin();
         first != recent_.rend() && !is_before(first->timestamp, now.timestamp); ++first) {
      if (is_same_packet(*first, now)) return true;
    }
  }
  recent_.push_back(now);
  return false;
}

}  // namespace cbbr
