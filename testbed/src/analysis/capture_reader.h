// SPDX-License-Identifier: GPL-2.0
// Reads the TCP packets of a pcap or pcapng file, one at a time.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "analysis/frame_reader.h"
#include "analysis/packet.h"

namespace cbbr {

// Series grow with time, so one wild timestamp must not be able to fill the memory.
inline constexpr double kLongestCaptureSeconds = 6 * 3600;

class CaptureReader {
 public:
  // Times count from `zero_unix_ns`, or else from the first packet. Messages call the file `name`.
  // Throws Error for a file that is no capture.
  CaptureReader(const std::filesystem::path& file, std::string name,
                std::optional<int64_t> zero_unix_ns);

  // In the order of the file. False at its end, and where it turns unreadable. Throws Error there
  // if it had no frame of a known link type.
  bool next(TcpPacket& packet);

  std::optional<int64_t> zero_unix_ns() const { return zero_unix_ns_; }

  // What was wrong with the part read so far.
  std::vector<std::string> warnings() const;

 private:
  std::string name_;
  FrameReader frames_;
  std::optional<int64_t> zero_unix_ns_;
  bool has_tcp_ = false;
  uint64_t cut_short_ = 0;
  uint64_t out_of_time_ = 0;
  uint64_t of_unknown_link_ = 0;
  std::string unknown_link_name_;
};

}  // namespace cbbr
