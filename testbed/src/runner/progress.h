// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "support/clock.h"

namespace cbbr {

// "45 s", "12 min", "2 h 05 min".
std::string format_wait(double seconds);

// Shows on standard error how far the runs are: as one line that is redrawn on a terminal, and as
// a line for each finished run elsewhere. Safe to use from several threads.
class Progress {
 public:
  // How much work each run is, in any unit.
  explicit Progress(std::vector<double> costs);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  void advance(size_t run, double fraction);
  void finish(size_t run, std::string_view summary);  // Shows nothing if that is empty.
  // A run that is not carried out says nothing about the speed of the others.
  void skip(size_t run, std::string_view summary);

  // Writes to standard output without mangling the line.
  void print(std::string_view text);

 private:
  std::string status() const;
  void erase() const;

  std::mutex mutex_;
  std::vector<double> costs_;
  std::vector<double> fractions_;
  size_t finished_ = 0;
  bool on_terminal_;
  Clock::time_point began_ = Clock::now();
  Clock::time_point drawn_;
};

}  // namespace cbbr
