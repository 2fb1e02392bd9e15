// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <chrono>
#include <optional>
#include <string>

#include "support/unique_fd.h"

namespace cbbr {

struct Pipe {
  Pipe();

  UniqueFd reader;
  UniqueFd writer;
};

// Reads a descriptor, which it does not own, line by line.
class LineReader {
 public:
  explicit LineReader(int fd) : fd_(fd) {}

  // Empty at the end of the input, or if no whole line came in time. Both throw Interrupted.
  std::optional<std::string> next();
  std::optional<std::string> next(std::chrono::milliseconds timeout);

  bool ended() const { return ended_ && pending_.empty(); }

 private:
  std::optional<std::string> next_within(int timeout_ms);

  int fd_;
  std::string pending_;
  bool ended_ = false;
};

}  // namespace cbbr
