// SPDX-License-Identifier: GPL-2.0
// A user's input as an uncompressed file that can be read more than once. That is the file itself
// if it is one, and else a working copy.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>

#include "support/scratch_file.h"

namespace cbbr {

// Of an input that is no capture: hours of iperf3's output, at ten intervals a second.
inline constexpr uint64_t kLargestTextBytes = uint64_t{512} << 20U;

class PlainFile {
 public:
  // "-" is standard input. Throws Error if the input is unreadable, empty or too large.
  explicit PlainFile(const std::filesystem::path& source);

  // For messages.
  const std::string& name() const { return name_; }
  const std::filesystem::path& path() const { return path_; }
  bool is_capture() const { return is_capture_; }
  bool came_from_stream() const { return came_from_stream_; }

  // Set if only a part of it could be unpacked.
  const std::optional<std::string>& warning() const { return warning_; }

 private:
  void copy_from(int fd);
  void unpack(const std::string& program);
  void refuse_if_too_large(const std::string& start, uint64_t bytes) const;

  std::string name_;
  std::filesystem::path path_;
  std::optional<ScratchFile> copy_;
  bool is_capture_ = false;
  bool came_from_stream_ = false;
  std::optional<std::string> warning_;
};

// "a/run" of "a/run.pcap.gz".
std::filesystem::path without_extensions(std::filesystem::path file);

}  // namespace cbbr
