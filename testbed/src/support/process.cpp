// SPDX-License-Identifier: GPL-2.0
#include "support/process.h"

#include <fcntl.h>
#include <grp.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdlib>
#include <sstream>

#include "support/error.h"
#include "support/files.h"
#include "support/interrupt.h"
#include "support/pipe.h"
#include "support/text.h"

namespace cbbr {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

namespace {

constexpr int kSignalStatusBase = 128;

// Linux 4.14 has no pidfd to wait on.
constexpr auto kPollPeriodWithoutPidfd = 10ms;

std::vector<char*> pointers_to(const std::vector<std::string>& strings) {
  std::vector<char*> pointers;
  pointers.reserve(strings.size() + 1);
  for (const std::string& text : strings) pointers.push_back(const_cast<char*>(text.c_str()));
  pointers.push_back(nullptr);
  return pointers;
}

std::vector<std::string> environment_with(const std::vector<std::string>& additions) {
  std::vector<std::string> merged = additions;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view text = *entry;
    const std::string_view name = text.substr(0, text.find('=') + 1);
    const auto overrides = [&](const std::string& added) { return added.starts_with(name); };
    if (std::ranges::none_of(additions, overrides)) merged.emplace_back(text);
  }
  return merged;
}

bool redirect(int from, int to) {
  if (from < 0) from = ::open("/dev/null", O_RDWR | O_CLOEXEC);
  return ::dup2(from, to) == to;
}

bool become(uid_t user) {
  return ::setgroups(0, nullptr) == 0 && ::setgid(user) == 0 && ::setuid(user) == 0;
}

// Runs between fork and exec, so it makes system calls only.
bool prepare_child(const SpawnOptions& options, pid_t parent) {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) std::signal(signal, SIG_DFL);
  return (options.foreground || ::setpgid(0, 0) == 0) && redirect(options.input, STDIN_FILENO) &&
         redirect(options.output, STDOUT_FILENO) && redirect(options.errors, STDERR_FILENO) &&
         (options.directory.empty() || ::chdir(options.directory.c_str()) == 0) &&
         (!options.user || become(*options.user)) && ::prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 &&
         ::getppid() == parent;
}

[[noreturn]] void report_errno_and_exit(int report) {
  const int error = errno;
  [[maybe_unused]] const ssize_t ignored = ::write(report, &error, sizeof error);
  ::_exit(EXIT_FAILURE);
}

}  // namespace

Process::Process(const Command& command, const SpawnOptions& options) {
  const std::optional<fs::path> program = find_program(command.at(0));
  if (!program) fail("cannot run {}: there is no such program", command[0]);
  const std::vector<std::string> environment = environment_with(options.environment);
  const std::vector<char*> argv = pointers_to(command);
  const std::vector<char*> envp = pointers_to(environment);
  try {
    start([&](int /*report*/) { ::execve(program->c_str(), argv.data(), envp.data()); }, options);
  } catch (const Error& error) {
    fail("cannot run {}: {}", command[0], error.what());
  }
}

Process::Process(const std::function<void()>& body, const SpawnOptions& options) {
  start(
      [&](int report) {
        ::close(report);
        try {
          body();
        } catch (const std::exception& error) {
          write_all(STDERR_FILENO, error.what());
          ::_exit(EXIT_FAILURE);
        }
        ::_exit(EXIT_SUCCESS);
      },
      options);
}

void Process::start(const std::function<void(int)>& in_child, const SpawnOptions& options) {
  Pipe report;
  const pid_t parent = ::getpid();
  pid_ = ::fork();
  if (pid_ < 0) fail_errno("fork");
  if (pid_ == 0) {
    if (prepare_child(options, parent)) in_child(report.writer.get());
    report_errno_and_exit(report.writer.get());
  }
  has_group_ = !options.foreground;
  report.writer.reset();

  int error = 0;
  if (TEMP_FAILURE_RETRY(::read(report.reader.get(), &error, sizeof error)) > 0) {
    reap();
    throw Error(std::generic_category().message(error));
  }
  alive_.reset(static_cast<int>(::syscall(SYS_pidfd_open, pid_, 0)));
}

Process::Process(Process&& other) noexcept
    : pid_(std::exchange(other.pid_, -1)),
      has_group_(other.has_group_),
      alive_(std::move(other.alive_)),
      status_(other.status_) {}

Process::~Process() {
  if (pid_ > 0 && !status_) reap();
}

// The child is not collected until after the kill, so its number cannot yet be someone else's.
void Process::reap() {
  ::kill(has_group_ ? -pid_ : pid_, SIGKILL);
  int status = 0;
  TEMP_FAILURE_RETRY(::waitpid(pid_, &status, 0));
  status_ = WIFEXITED(status) ? WEXITSTATUS(status) : kSignalStatusBase + WTERMSIG(status);
}

bool Process::has_ended() const {
  siginfo_t info = {};
  ::waitid(P_PID, static_cast<id_t>(pid_), &info, WEXITED | WNOHANG | WNOWAIT);
  return info.si_pid != 0;
}

std::optional<int> Process::poll() {
  if (!status_ && has_ended()) reap();
  return status_;
}

std::optional<int> Process::wait_for(std::chrono::milliseconds timeout) {
  const auto deadline = std::chrono::steady_clock::now() + timeout;
  while (!poll()) {
    throw_if_interrupted();
    auto left =
        std::chrono::ceil<std::chrono::milliseconds>(deadline - std::chrono::steady_clock::now());
    if (left <= 0ms) break;
    if (!alive_) left = std::min(left, kPollPeriodWithoutPidfd);
    std::array<pollfd, 2> watched = {{{alive_.get(), POLLIN, 0}, {interrupt_fd(), POLLIN, 0}}};
    ::poll(watched.data(), watched.size(), static_cast<int>(left.count()));
  }
  return status_;
}

int Process::wait() {
  for (;;) {
    if (const std::optional<int> status = wait_for(1s)) return *status;
  }
}

void Process::stop(std::chrono::milliseconds grace) noexcept {
  if (status_) return;
  signal(SIGTERM);
  pollfd ended = {alive_.get(), POLLIN, 0};
  for (; grace > 0ms && !has_ended(); grace -= kPollPeriodWithoutPidfd) {
    ::poll(&ended, 1, static_cast<int>(kPollPeriodWithoutPidfd.count()));
  }
  reap();
}

void Process::signal(int number) const {
  if (!status_) ::kill(pid_, number);
}

CommandResult run_command(const Command& command, std::string_view input,
                          const fs::path& directory) {
  const MemoryFile given(input);
  const MemoryFile output;
  const MemoryFile errors;
  Process child(
      command,
      {.input = given.fd(), .output = output.fd(), .errors = errors.fd(), .directory = directory});
  const int status = child.wait();
  return {status, output.content(), errors.content()};
}

std::string run_checked(const Command& command, std::string_view input, const fs::path& directory) {
  CommandResult result = run_command(command, input, directory);
  if (result.status != 0) {
    fail("`{}` ended with status {}: {}", shell_command(command), result.status,
         trim(result.errors.empty() ? result.output : result.errors));
  }
  return std::move(result.output);
}

std::optional<fs::path> find_program(const std::string& name) {
  if (name.find('/') != std::string::npos) return fs::absolute(name);
  const char* search_path = std::getenv("PATH");
  std::istringstream folders(
      fmt::format("{}:/usr/bin:/bin:/usr/sbin:/sbin", search_path != nullptr ? search_path : ""));
  for (std::string folder; std::getline(folders, folder, ':');) {
    const fs::path candidate = fs::path(folder) / name;
    if (!folder.empty() && ::access(candidate.c_str(), X_OK) == 0 && !fs::is_directory(candidate)) {
      return fs::absolute(candidate);
    }
  }
  return std::nullopt;
}

MemoryFile::MemoryFile(std::string_view content) : file_(::memfd_create("cbbr", MFD_CLOEXEC)) {
  if (!file_ || !write_all(fd(), content) || ::lseek(fd(), 0, SEEK_SET) != 0) {
    fail_errno("cannot make a file in memory");
  }
}

std::string MemoryFile::content() const { return read_file(fmt::format("/proc/self/fd/{}", fd())); }

}  // namespace cbbr
