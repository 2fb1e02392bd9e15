// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <array>
#include <functional>
#include <optional>
#include <string>

#include "support/clock.h"
#include "support/process.h"
#include "traffic/socket_policy.h"

namespace cbbr {

// The process at one end of a flow, started in the current namespace. Constructing it returns once
// it is ready: a server listens, and a client waits for start_at().
class Endpoint {
 public:
  // A program that takes `policy` from its channel.
  Endpoint(std::string name, const Command& command, const SocketPolicy& policy,
           const SpawnOptions& options);
  Endpoint(std::string name, const std::function<void()>& body, const SpawnOptions& options);

  void start_at(Clock::time_point start);

  // Readable once the process has reported a second time, or has ended.
  int channel() const { return channel_[0].get(); }

  // Whether its work is done. Throws Error, in the process's own words, if it failed.
  bool finished();

  std::string output() const { return output_.content(); }
  pid_t pid() const { return process_.pid(); }

 private:
  SpawnOptions with_streams(SpawnOptions options) const;
  void await_ready();
  [[noreturn]] void explain_failure(int status) const;

  std::string name_;
  std::array<UniqueFd, 2> channel_;
  MemoryFile output_;
  MemoryFile errors_;
  Process process_;
  bool finished_ = false;
};

}  // namespace cbbr
