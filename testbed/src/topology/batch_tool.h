// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <string>
#include <vector>

#include "support/pipe.h"
#include "support/process.h"
#include "topology/net_namespace.h"

namespace cbbr {

using Lines = std::vector<std::string>;

// An `ip` or `tc` that stays running and takes commands. Starting one per change would be slow, and
// would read the host's files in the timed part of a run, which makes a QEMU guest's clock jump.
class BatchTool {
 public:
  static BatchTool ip(const NetNamespace& where, int ip_version);
  static BatchTool tc(const NetNamespace& where);

  // Returns once all have taken effect. Throws Error, naming the line; the tool is then useless.
  void run(const Lines& lines);

 private:
  BatchTool(const NetNamespace& where, const Command& command, std::string echo_line);

  [[noreturn]] void explain_failure(const Lines& lines) const;

  std::string name_;
  std::string echo_line_;  // A command that prints exactly one line.
  size_t lines_done_ = 0;
  Pipe input_;
  Pipe output_;
  LineReader replies_;
  MemoryFile errors_;
  Process process_;
};

}  // namespace cbbr
