// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "support/pipe.h"
#include "support/process.h"
#include "topology/net_namespace.h"

namespace cbbr {

using Lines = std::vector<std::string>;

// An `ip` or `tc` that stays running and takes commands. Starting one per change would be slow, and
// would read the host's files in the timed part of a run, which makes a QEMU guest's clock jump.
// Refers to its namespace.
class BatchTool {
 public:
  static BatchTool ip(const NetNamespace& where, int ip_version);
  static BatchTool tc(const NetNamespace& where);

  // Returns once all have taken effect. Throws Error, naming the line; the tool is then useless.
  void run(const Lines& lines);

 private:
  // One life of the program.
  struct Session {
    Session(const NetNamespace& where, const Command& command);

    size_t lines_done = 0;
    Pipe input;
    Pipe output;
    LineReader replies;
    MemoryFile errors;
    MemoryFile shim;
    Process process;
  };

  BatchTool(const NetNamespace& where, Command command, std::string echo_line);

  [[noreturn]] void explain_failure(const Lines& lines) const;

  const NetNamespace& where_;
  Command command_;
  std::string echo_line_;  // A command that prints exactly one line.
  std::unique_ptr<Session> session_;
};

}  // namespace cbbr
