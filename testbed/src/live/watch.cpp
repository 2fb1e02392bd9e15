// SPDX-License-Identifier: GPL-2.0
#include "live/watch.h"

#include <poll.h>
#include <sys/ioctl.h>

#include <cstdlib>

#include "live/gather.h"
#include "live/subflow_table.h"
#include "support/clock.h"
#include "support/error.h"
#include "support/files.h"
#include "support/text.h"

namespace cbbr::live {

namespace {

constexpr const char* kTable = "/proc/net/mptcp_cbbr";
constexpr size_t kUnlimited = 1 << 30;

Subflows read_subflows(const std::string& program) {
  if (std::filesystem::exists(kTable)) return parse_subflows(read_file(kTable));
  if (detect_stack() == Stack::kNone) fail("this kernel has no MPTCP");
  fail("mptcp_cbbr is not loaded; `{} doctor` says what to do", program);
}

// A serial console has no size.
ScreenSize screen_size() {
  winsize size = {};
  if (::ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) != 0 || size.ws_col == 0) return {80, 24};
  return {size.ws_col, size.ws_row};
}

bool can_redraw() {
  const char* terminal = std::getenv("TERM");
  return terminal != nullptr && std::string_view(terminal) != "dumb";
}

// Overwrites the last screen line by line; clearing it first would flicker.
std::string redraw(const Subflows& subflows) {
  std::string text = "\033[H";
  for (const std::string& line : split_lines(format_screen(subflows, screen_size()))) {
    text += "\033[K" + line + '\n';
  }
  return text + "\033[J";
}

// False if the reader has gone. With no subflow to print, no SIGPIPE would tell us.
bool wait_until(Clock::time_point moment) {
  pollfd output = {.fd = STDOUT_FILENO, .events = 0, .revents = 0};
  const auto left = std::chrono::ceil<std::chrono::milliseconds>(moment - Clock::now());
  return ::poll(&output, 1, std::max(0, static_cast<int>(left.count()))) <= 0;
}

}  // namespace

void watch(const WatchOptions& options) {
  const bool on_terminal = ::isatty(STDOUT_FILENO) != 0;
  const bool in_place = on_terminal && can_redraw() && options.count != 1;
  Clock::time_point due = Clock::now();
  for (std::int64_t sample = 1;; ++sample) {
    const Subflows subflows = read_subflows(options.program);
    std::string text;
    if (in_place) {
      text = redraw(subflows);
    } else if (on_terminal) {
      text = format_screen(subflows, {screen_size().columns, kUnlimited});
    } else {
      text = (sample == 1 ? format_record_header() : "") +
             format_records(subflows, static_cast<double>(to_unix_ns(Clock::now())) / 1e9);
    }
    if (!write_all(STDOUT_FILENO, text)) fail_errno("cannot write the output");
    // After Ctrl-Z or a slow reader, go on from now rather than catch up.
    due += from_seconds(options.interval_s);
    if (due < Clock::now()) due = Clock::now() + from_seconds(options.interval_s);
    if (sample == options.count || !wait_until(due)) return;
  }
}

}  // namespace cbbr::live
