// SPDX-License-Identifier: GPL-2.0
// One boot of a machine, which runs one command as root and powers off.
#pragma once

#include <chrono>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "guest/machine.h"
#include "guest/stopwatch.h"
#include "support/files.h"
#include "support/pipe.h"
#include "support/process.h"

namespace cbbr {

struct GuestOptions {
  Command command;
  // The guest sees the host's files at their usual paths; only these folders are writable.
  std::vector<std::filesystem::path> writable = {};
  int memory_mb = 1024;
  int cpus = 1;
  bool virtual_clock = true;  // Only with one CPU.
  bool interactive = false;   // The console is our terminal, and cannot be read.
  Command qemu_arguments = {};
};

class Guest {
 public:
  Guest(const Machine& machine, const GuestOptions& options);
  Guest(const Guest&) = delete;
  Guest& operator=(const Guest&) = delete;
  ~Guest();

  // The next line of the console, which has the command's output and the kernel's warnings.
  std::optional<std::string> read_line(std::chrono::milliseconds timeout);

  // All lines read so far; of a flood, the start and the end.
  const std::string& console() const { return console_; }

  // False once the machine has stopped and its console has been read to the end.
  bool running() const { return !drained_; }

  // The command's; empty while it runs, and if the guest crashed.
  std::optional<int> exit_status();

  // Since it was started, without its waits for a busy host. All time limits go by this.
  double elapsed_s() { return stopwatch_.elapsed_s(); }

 private:
  Hypervisor hypervisor_;
  TempDir folder_;
  Pipe output_;
  LineReader lines_;
  std::string console_;
  bool drained_ = false;
  Process process_;
  Stopwatch stopwatch_;
};

// The end of a console, indented, to go below an error message.
std::string console_excerpt(const std::string& console);

}  // namespace cbbr
