// SPDX-License-Identifier: GPL-2.0
#include "guest/kernel_log.h"

#include <fcntl.h>
#include <syslog.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>

#include "support/files.h"

namespace cbbr {

namespace {

// Logged at the level of a warning although nothing is wrong.
constexpr auto kHarmless = std::to_array<std::string_view>({
    "loading out-of-tree module taints kernel",
    "module verification failed",
    "hrtimer: interrupt took",
    "increased min_delta_ns",
    "sched: DL replenish lagged too much",
    // The rate limiter's count, for messages of any level; the first of them were logged in full.
    " callbacks suppressed",
});

}  // namespace

// A record reads "priority,sequence,time,flags;message\n"; the kernel's facility is 0.
std::optional<std::string> warning_in(std::string_view record) {
  int priority = LOG_DEBUG;
  std::from_chars(record.data(), record.data() + record.size(), priority);
  if (priority > LOG_WARNING) return std::nullopt;
  std::string_view message = record.substr(record.find(';') + 1);
  message = message.substr(0, message.find('\n'));
  const auto appears = [&](std::string_view text) {
    return message.find(text) != std::string_view::npos;
  };
  if (std::ranges::any_of(kHarmless, appears)) return std::nullopt;
  return std::string(message);
}

KernelLog::KernelLog() : log_(open_file("/dev/kmsg", O_RDONLY | O_NONBLOCK)) {
  ::lseek(log_.get(), 0, SEEK_END);
}

std::vector<std::string> KernelLog::new_warnings() {
  std::vector<std::string> warnings;
  std::array<char, 8192> record;
  for (;;) {
    const ssize_t size = ::read(log_.get(), record.data(), record.size());
    if (size < 0 && errno == EPIPE) {
      warnings.emplace_back("the kernel logged more than its buffer holds");
    } else if (size <= 0) {
      return warnings;
    } else if (auto warning = warning_in({record.data(), static_cast<size_t>(size)})) {
      warnings.push_back(std::move(*warning));
    }
  }
}

}  // namespace cbbr
