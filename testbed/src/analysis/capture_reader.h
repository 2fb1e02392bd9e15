// SPDX-License-Identifier: GPL-2.0
// Reads the TCP packets of a pcap or pcapng file, one at a time.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "analysis/packet.h"

struct pcap;

namespace cbbr {

// Series grow with time, so one wild timestamp must not be able to fill the memory.
inline constexpr double kLongestCaptureSeconds = 6 * 3600;

class CaptureReader {
 public:
  // Times count from `zero_unix_ns`, or else from the first packet. Throws Error for a file that
  // is no capture, or one of an unknown link type.
  CaptureReader(std::filesystem::path file, std::optional<int64_t> zero_unix_ns);

  // False at the end of the file, and where it turns unreadable. Times never go backwards.
  bool next(TcpPacket& packet);

  std::optional<int64_t> zero_unix_ns() const { return zero_unix_ns_; }

  // What was wrong with the part read so far.
  std::vector<std::string> warnings() const;

 private:
  std::filesystem::path file_;
  std::unique_ptr<pcap, void (*)(pcap*)> handle_;
  int link_type_ = 0;
  std::optional<int64_t> zero_unix_ns_;
  double latest_s_ = -kLongestCaptureSeconds;
  uint64_t frames_ = 0;
  uint64_t cut_short_ = 0;
  uint64_t out_of_time_ = 0;
  std::string read_error_;
};

}  // namespace cbbr
