// SPDX-License-Identifier: GPL-2.0
#include "support/pipe.h"

#include <fcntl.h>
#include <poll.h>

#include <array>

#include "support/error.h"
#include "support/interrupt.h"

namespace cbbr {

Pipe::Pipe() {
  std::array<int, 2> ends = {};
  if (::pipe2(ends.data(), O_CLOEXEC) != 0) fail_errno("cannot make a pipe");
  reader.reset(ends[0]);
  writer.reset(ends[1]);
}

// No timeout, not even a long one: a guest's clock skips to the next timer whenever it is idle.
std::optional<std::string> LineReader::next() { return next_within(-1); }

std::optional<std::string> LineReader::next(std::chrono::milliseconds timeout) {
  return next_within(static_cast<int>(timeout.count()));
}

std::optional<std::string> LineReader::next_within(int timeout_ms) {
  while (!ended_ && pending_.find('\n') == std::string::npos) {
    std::array<pollfd, 2> watched = {{{fd_, POLLIN, 0}, {interrupt_fd(), POLLIN, 0}}};
    const int ready = ::poll(watched.data(), watched.size(), timeout_ms);
    throw_if_interrupted();
    if (ready == 0) return std::nullopt;
    if (watched[0].revents == 0) continue;
    std::array<char, 4096> block;
    const ssize_t size = TEMP_FAILURE_RETRY(::read(fd_, block.data(), block.size()));
    if (size > 0) {
      pending_.append(block.data(), static_cast<size_t>(size));
    } else {
      ended_ = true;
    }
  }
  if (pending_.empty()) return std::nullopt;
  std::string line = pending_.substr(0, pending_.find('\n'));
  pending_.erase(0, line.size() + 1);
  if (line.ends_with('\r')) line.pop_back();
  return line;
}

}  // namespace cbbr
