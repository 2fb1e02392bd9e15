// SPDX-License-Identifier: GPL-2.0
// Puts any number of packets in order of time. What does not fit in one batch waits on disk.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "analysis/packet.h"
#include "support/scratch_file.h"

namespace cbbr {

class PacketSorter {
 public:
  explicit PacketSorter(size_t batch_packets = size_t{1} << 16U) : batch_packets_(batch_packets) {}
  PacketSorter(const PacketSorter&) = delete;
  PacketSorter& operator=(const PacketSorter&) = delete;
  ~PacketSorter();

  void add(const TcpPacket& packet);

  // After the last add(). Packets of equal time keep their order.
  bool next(TcpPacket& packet);

 private:
  struct Batch {
    std::span<const TcpPacket> rest;
    size_t number;
  };

  static bool comes_later(const Batch& a, const Batch& b);
  void sort_latest();
  void start_merging();

  size_t batch_packets_;
  std::vector<TcpPacket> latest_;
  std::optional<ScratchFile> file_;
  size_t packets_in_file_ = 0;
  void* mapping_ = nullptr;
  bool merging_ = false;
  std::vector<Batch> heap_;
};

}  // namespace cbbr
