// SPDX-License-Identifier: GPL-2.0
// One direction of one TCP connection: tells retransmissions from fresh bytes, puts those in
// order, and hands them to the DataStream under their data sequence numbers. Plain TCP is a
// subflow whose one mapping never ends.
#pragma once

#include <cstdint>
#include <map>
#include <optional>

#include "analysis/data_stream.h"
#include "analysis/packet.h"
#include "analysis/range_set.h"
#include "analysis/timed_ranges.h"

namespace cbbr {

class SubflowStream {
 public:
  SubflowStream(DataStream& data, PathRecorder& path) : data_(&data), path_(&path) {}

  // Says that the subflow's bytes from `subflow.begin` are the connection's from `data_offset`.
  void add_mapping(double now_s, ByteRange subflow, int64_t data_offset);
  void add_endless_mapping(double now_s, int64_t subflow_offset, int64_t data_offset);

  void on_sender_packet(const TcpPacket& packet);
  void on_receiver_packet(const TcpPacket& packet);

  // What arrives from now on is not delivered, unless an ACK shows that the reset was not real.
  void on_receiver_reset() { refusing_ = true; }

  // The offset of the byte with this sequence number, which counts from the SYN as in a mapping.
  int64_t offset_of_relative(uint32_t sequence) const {
    return unwrap_sequence(sequence - 1, seen_.highest_end());
  }

  int64_t offset_of(uint32_t sequence) const;
  bool starts_stream(const TcpPacket& packet) const { return offset_of(packet.sequence) == 0; }
  PathRecorder& path() { return *path_; }

 private:
  struct Mapping {
    int64_t end;
    int64_t shift;  // From a subflow offset to a data offset.
  };

  int64_t segment_bytes(const TcpPacket& packet) const;
  void on_ack_of_unheard_sender(uint32_t acknowledgment);
  void on_fresh(double now_s, ByteRange bytes);
  void on_mapped(double now_s, double arrived_s, ByteRange data);
  void release(double now_s);

  // Calls `mapped(part, shift)` or `unmapped(part)` for each part of `bytes`, in order.
  template <typename Mapped, typename Unmapped>
  void split_by_mapping(ByteRange bytes, Mapped mapped, Unmapped unmapped) const;

  DataStream* data_;
  PathRecorder* path_;
  std::optional<uint32_t> syn_sequence_;
  uint16_t mss_ = 0;
  RangeSet seen_;
  TimedRanges unmapped_;  // Seen, while the packet with their mapping was not.
  RangeSet carried_;      // Data offsets, as far back as memory allows.
  std::map<int64_t, Mapping> mappings_;
  std::optional<int64_t> endless_shift_;
  int64_t released_ = 0;
  bool refusing_ = false;
  std::optional<uint32_t> unheard_ack_;
};

}  // namespace cbbr
