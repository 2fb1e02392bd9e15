// SPDX-License-Identifier: GPL-2.0
// Reads frames with Wireshark's libwiretap, which takes the pcapng files that libpcap refuses.
#pragma once

#include <filesystem>
#include <memory>
#include <string>

#include "analysis/frame.h"

namespace cbbr {

class WiretapReader {
 public:
  explicit WiretapReader(const std::filesystem::path& file);
  WiretapReader(const WiretapReader&) = delete;
  WiretapReader& operator=(const WiretapReader&) = delete;
  ~WiretapReader();

  // False at the end of the file, and where it turns unreadable.
  bool next(Frame& frame);

  // Of the last frame.
  std::string link_name() const;

  // Empty unless the file turned unreadable.
  const std::string& error() const { return error_; }

 private:
  struct State;

  void keep_error(int code, char* detail);

  std::unique_ptr<State> state_;
  std::string error_;
};

}  // namespace cbbr
