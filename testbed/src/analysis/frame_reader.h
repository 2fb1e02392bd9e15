// SPDX-License-Identifier: GPL-2.0
// Reads the frames of a pcap or pcapng file: with libpcap, which is the faster, for as far as that
// can, and with libwiretap from the first interface that differs from the one before.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "analysis/frame.h"
#include "analysis/wiretap_reader.h"

struct pcap;

namespace cbbr {

class FrameReader {
 public:
  // Throws Error, which calls the file `name`, if it is no capture.
  FrameReader(std::filesystem::path file, const std::string& name);

  // False at the end of the file, and where it turns unreadable.
  bool next(Frame& frame);

  uint64_t frames_read() const { return frames_read_; }

  int first_link_type() const { return link_type_; }

  // Of the last frame, or else of the first interface.
  std::string link_name() const;

  // Empty unless the file turned unreadable.
  std::string error() const { return wiretap_ ? wiretap_->error() : libpcap_error_; }

 private:
  bool next_from_libpcap(Frame& frame);

  std::filesystem::path file_;
  std::vector<char> buffer_;  // Of the stream that libpcap closes.
  std::unique_ptr<pcap, void (*)(pcap*)> libpcap_;
  int link_type_ = 0;
  std::string libpcap_error_;
  std::optional<WiretapReader> wiretap_;
  uint64_t frames_read_ = 0;
};

}  // namespace cbbr
