// SPDX-License-Identifier: GPL-2.0
#include "analysis/subflow_stream.h"

#include <linux/if_ether.h>

#include <algorithm>
#include <iterator>

namespace cbbr {
namespace {

constexpr size_t kMostCarriedRanges = 1U << 14U;
constexpr int64_t kEndless = int64_t{1} << 62U;

// Assumed where the handshake is missing: that of Ethernet and IPv4.
constexpr int64_t kUsualMss = 1460;

}  // namespace

template <typename Mapped, typename Unmapped>
void SubflowStream::split_by_mapping(ByteRange bytes, Mapped mapped, Unmapped unmapped) const {
  while (!bytes.empty()) {
    const auto next = mappings_.upper_bound(bytes.begin);
    ByteRange part{bytes.begin,
                   next == mappings_.end() ? bytes.end : std::min(bytes.end, next->first)};
    if (next != mappings_.begin() && std::prev(next)->second.end > part.begin) {
      const Mapping& mapping = std::prev(next)->second;
      part.end = std::min(part.end, mapping.end);
      mapped(part, mapping.shift);
    } else {
      unmapped(part);
    }
    bytes.begin = part.end;
  }
}

void SubflowStream::add_mapping(double now_s, ByteRange subflow, int64_t data_offset) {
  if (subflow.empty()) return;
  const int64_t shift = data_offset - subflow.begin;

  auto next = mappings_.upper_bound(subflow.begin);
  Mapping* previous = next == mappings_.begin() ? nullptr : &std::prev(next)->second;
  if (previous != nullptr && previous->shift == shift && previous->end >= subflow.begin) {
    previous->end = std::max(previous->end, subflow.end);
  } else {
    mappings_.insert_or_assign(next, subflow.begin, Mapping{subflow.end, shift});
  }
  while (next != mappings_.end() && next->second.end <= subflow.end) next = mappings_.erase(next);
  if (mappings_.size() > kMostHoles) mappings_.erase(mappings_.begin());

  unmapped_.remove(subflow, [&](ByteRange part, double arrived_s) {
    const ByteRange data = part.shifted(shift);
    on_mapped(now_s, arrived_s, data);
    // These were in order already, and waited for nothing but the mapping.
    if (part.begin < released_) {
      const ByteRange in_order{part.begin, std::min(part.end, released_)};
      data_->gaps().unmapped_bytes -= in_order.size();
      data_->on_release(now_s, in_order.shifted(shift));
    }
  });
}

void SubflowStream::add_endless_mapping(double now_s, int64_t subflow_offset, int64_t data_offset) {
  endless_shift_ = data_offset - subflow_offset;
  add_mapping(now_s, {subflow_offset, kEndless}, data_offset);
}

int64_t SubflowStream::offset_of(uint32_t sequence) const {
  return offset_of_relative(sequence - syn_sequence_.value_or(0));
}

// Offloads let a capture show many segments as one packet.
int64_t SubflowStream::segment_bytes(const TcpPacket& packet) const {
  const int64_t mss = mss_ > packet.options.length ? mss_ : kUsualMss;
  return std::min<int64_t>(packet.payload_bytes, mss - packet.options.length);
}

void SubflowStream::on_sender_packet(const TcpPacket& packet) {
  const uint32_t first_byte = packet.sequence + (packet.syn ? 1 : 0);
  if (!syn_sequence_) syn_sequence_ = first_byte - 1;
  const int64_t begin = offset_of(first_byte);
  const int64_t payload = packet.payload_bytes;

  const int64_t segment = segment_bytes(packet);
  const int64_t frames = payload > segment ? (payload + segment - 1) / segment : 1;
  path_->on_sender_packet(packet.time_s, static_cast<double>(payload),
                          static_cast<double>(payload + frames * (ETH_HLEN + packet.header_bytes)));
  if (packet.fin && endless_shift_) data_->on_fin(begin + payload + *endless_shift_);
  if (payload == 0) return;

  data_->on_payload(packet.time_s, payload, segment);
  seen_.add({std::max<int64_t>(begin, 0), begin + payload},
            [&](ByteRange fresh) { on_fresh(packet.time_s, fresh); });
  seen_.fill_lowest_gaps(kMostHoles);
  if (!refusing_) release(packet.time_s);
}

void SubflowStream::on_receiver_packet(const TcpPacket& packet) {
  if (packet.syn) mss_ = packet.options.mss;
  path_->on_receiver_packet(packet.time_s);
  if (!packet.ack) return;
  if (!syn_sequence_) {
    on_ack_of_unheard_sender(packet.acknowledgment);
    return;
  }

  const int64_t acked = std::min(offset_of(packet.acknowledgment), seen_.highest_end());
  if (acked > released_) {
    refusing_ = false;
    data_->gaps().unseen_bytes += seen_.add({released_, acked});
    release(packet.time_s);
  }
  if (endless_shift_) data_->on_ack(packet.time_s, acked + *endless_shift_);
}

void SubflowStream::on_ack_of_unheard_sender(uint32_t acknowledgment) {
  if (unheard_ack_ && !is_before(*unheard_ack_, acknowledgment)) return;
  data_->gaps().unheard_bytes += acknowledgment - unheard_ack_.value_or(acknowledgment);
  unheard_ack_ = acknowledgment;
}

void SubflowStream::on_fresh(double now_s, ByteRange bytes) {
  split_by_mapping(
      bytes, [&](ByteRange part, int64_t shift) { on_mapped(now_s, now_s, part.shifted(shift)); },
      [&](ByteRange part) { unmapped_.add(part, now_s); });
  unmapped_.keep_highest(kMostHoles, [](ByteRange, double) {});
}

void SubflowStream::on_mapped(double now_s, double arrived_s, ByteRange data) {
  const int64_t repeated = data.size() - carried_.add(data);
  carried_.keep_highest(kMostCarriedRanges);
  data_->on_arrival(now_s, arrived_s, data, repeated, refusing_, *path_);
}

void SubflowStream::release(double now_s) {
  const ByteRange in_order{released_, seen_.contiguous_end()};
  split_by_mapping(
      in_order,
      [&](ByteRange part, int64_t shift) { data_->on_release(now_s, part.shifted(shift)); },
      [&](ByteRange part) { data_->gaps().unmapped_bytes += unmapped_.bytes_within(part); });
  released_ = in_order.end;
  while (!mappings_.empty() && mappings_.begin()->second.end <= released_) {
    mappings_.erase(mappings_.begin());
  }
}

}  // namespace cbbr
