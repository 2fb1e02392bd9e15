// SPDX-License-Identifier: GPL-2.0
#include "runner/progress.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "support/files.h"

namespace cbbr {

namespace {

using namespace std::chrono_literals;

constexpr auto kRedrawPeriod = 250ms;
constexpr std::string_view kEraseLine = "\r\033[K";

}  // namespace

std::string format_wait(double seconds) {
  if (seconds < 100) return fmt::format("{:.0f} s", seconds);
  const long minutes = std::lround(seconds / 60);
  if (minutes < 60) return fmt::format("{} min", minutes);
  return fmt::format("{} h {:02} min", minutes / 60, minutes % 60);
}

Progress::Progress(std::vector<double> costs)
    : costs_(std::move(costs)),
      fractions_(costs_.size()),
      on_terminal_(::isatty(STDERR_FILENO) != 0) {}

Progress::~Progress() { erase(); }

void Progress::advance(size_t run, double fraction) {
  const std::scoped_lock lock(mutex_);
  fractions_.at(run) = std::clamp(fraction, fractions_.at(run), 1.0);
  if (!on_terminal_ || Clock::now() < drawn_ + kRedrawPeriod) return;
  drawn_ = Clock::now();
  write_all(STDERR_FILENO, fmt::format("{}{}", kEraseLine, status()));
}

void Progress::finish(size_t run, std::string_view summary) {
  const std::scoped_lock lock(mutex_);
  fractions_.at(run) = 1;
  ++finished_;
  if (summary.empty()) return;
  write_all(STDERR_FILENO, on_terminal_ ? fmt::format("{}{}", kEraseLine, status())
                                        : fmt::format("{}  {}\n", status(), summary));
}

void Progress::skip(size_t run, std::string_view summary) {
  {
    const std::scoped_lock lock(mutex_);
    costs_.at(run) = 0;
  }
  finish(run, summary);
}

void Progress::print(std::string_view text) {
  const std::scoped_lock lock(mutex_);
  erase();
  write_all(STDOUT_FILENO, text);
}

std::string Progress::status() const {
  const double total = std::reduce(costs_.begin(), costs_.end());
  const double done = std::inner_product(costs_.begin(), costs_.end(), fractions_.begin(), 0.0);
  std::string text = fmt::format("[{}/{} runs", finished_, costs_.size());
  if (done > 0 && finished_ < costs_.size()) {
    const double left_s = to_seconds(Clock::now() - began_) * (total - done) / done;
    text += fmt::format(", {:.0f}%, {} left", 100 * done / total, format_wait(left_s));
  }
  return text + "]";
}

void Progress::erase() const {
  if (on_terminal_) write_all(STDERR_FILENO, kEraseLine);
}

}  // namespace cbbr
