// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <sys/types.h>

#include <chrono>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "support/unique_fd.h"

namespace cbbr {

using Command = std::vector<std::string>;

struct SpawnOptions {
  // Descriptors for the child's standard streams; -1 stands for /dev/null.
  int input = -1;
  int output = -1;
  int errors = -1;
  std::filesystem::path directory = {};
  std::vector<std::string> environment = {};  // NAME=value, on top of ours
  std::optional<uid_t> user = {};
  // Stays in our process group, as a program must that reads the terminal.
  bool foreground = false;
};

// A child in a process group of its own. Destroying it kills the group, and the child also dies
// with the thread that started it, so no way of ending the testbed leaves a process behind.
// The child starts in the network namespace of the calling thread.
class Process {
 public:
  explicit Process(const Command& command, const SpawnOptions& options = {});
  // Runs `body` in a forked copy of this program, which must have one thread. An exception
  // goes to the child's standard error and gives exit status 1.
  Process(const std::function<void()>& body, const SpawnOptions& options);
  Process(Process&& other) noexcept;
  Process& operator=(Process&&) = delete;
  ~Process();

  pid_t pid() const { return pid_; }

  // The exit status, or 128 plus the fatal signal. Both throw Interrupted after Ctrl-C.
  int wait();
  std::optional<int> wait_for(std::chrono::milliseconds timeout);

  // The exit status if the child has ended; never blocks.
  std::optional<int> poll();

  // Asks the child to end, and kills it after `grace`. Ctrl-C does not cut this short.
  void stop(std::chrono::milliseconds grace) noexcept;

  void signal(int number) const;

 private:
  void start(const std::function<void(int)>& in_child, const SpawnOptions& options);
  bool has_ended() const;
  void reap();

  pid_t pid_ = -1;
  bool has_group_ = false;
  UniqueFd alive_;
  std::optional<int> status_;
};

struct CommandResult {
  int status = 0;
  std::string output;
  std::string errors;
};

// Runs a command to its end, without a shell. Throws Error only if it cannot be started.
CommandResult run_command(const Command& command, std::string_view input = {},
                          const std::filesystem::path& directory = {});

// Returns the standard output; throws Error with the standard error unless the status is 0.
std::string run_checked(const Command& command, std::string_view input = {},
                        const std::filesystem::path& directory = {});

// Searches PATH, then the sbin folders that an ordinary user's PATH lacks.
std::optional<std::filesystem::path> find_program(const std::string& name);

// An anonymous file in memory: it takes a child's output with nobody reading, unlike a pipe.
class MemoryFile {
 public:
  explicit MemoryFile(std::string_view content = {});
  int fd() const { return file_.get(); }
  std::string content() const;

 private:
  UniqueFd file_;
};

}  // namespace cbbr
