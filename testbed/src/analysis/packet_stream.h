// SPDX-License-Identifier: GPL-2.0
// The TCP packets of a capture's files as one stream, whose time never goes backwards.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "analysis/analyze.h"
#include "analysis/capture_reader.h"
#include "analysis/packet_sorter.h"

namespace cbbr {

class PacketStream {
 public:
  enum class Order : bool {
    kAsSaved,  // Quick. A packet that is out of order gets the time of the one before.
    kSorted,   // Several files always are.
  };

  // Times count from `zero_unix_ns`, or else from the first packet.
  PacketStream(std::span<const CaptureFile> files, std::optional<int64_t> zero_unix_ns,
               Order order);

  bool next(TcpPacket& packet);

  // Whether a packet was so far out of order that the stream has to be read again, sorted.
  bool needs_sorting() const { return needs_sorting_; }

  std::optional<int64_t> zero_unix_ns() const {
    return as_saved_ ? as_saved_->zero_unix_ns() : zero_unix_ns_;
  }

  // Adds what was wrong with the files.
  void report_faults(Measurement& measurement) const;

 private:
  void sort_file(const CaptureFile& file, uint32_t number);
  bool next_sorted(TcpPacket& packet);

  std::optional<CaptureReader> as_saved_;
  double latest_s_ = -kLongestCaptureSeconds;
  bool needs_sorting_ = false;

  PacketSorter sorter_;
  std::optional<int64_t> zero_unix_ns_;
  std::optional<double> earliest_s_;
  double origin_s_ = 0;
  std::vector<std::string> warnings_;
  std::vector<std::string> flags_;
};

}  // namespace cbbr
