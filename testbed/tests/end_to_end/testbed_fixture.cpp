// SPDX-License-Identifier: GPL-2.0
#include "testbed_fixture.h"

#include <csignal>
#include <thread>

#include "support/clock.h"
#include "support/text.h"

namespace cbbr::test {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

Testbed::Testbed() : folder_(fs::canonical(parent_.path()) / "my runs, today") {
  fs::create_directories(folder_ / "tmp");
}

void Testbed::SetUp() {
  if (!fs::exists(kernel_dir() / "qemu/linux")) GTEST_SKIP() << "run `make kernel` first";
}

fs::path Testbed::kernel_dir() {
  const char* given = std::getenv("CBBR_KERNEL_DIR");
  return given != nullptr ? given : fs::path(CBBR_TESTBED).parent_path() / "kernel";
}

void Testbed::write_scenario(std::string_view text) const { write_file(folder_ / "s.toml", text); }

Command Testbed::command_for(const Command& arguments) const {
  Command command = {"env", "TMPDIR=" + (folder_ / "tmp").string(), CBBR_TESTBED};
  command.insert(command.end(), arguments.begin(), arguments.end());
  return command;
}

CommandResult Testbed::testbed(const Command& arguments, std::string_view input) const {
  return run_command(command_for(arguments), input, folder_);
}

Process Testbed::start_testbed(const Command& arguments) const {
  return Process(command_for(arguments), {.errors = STDERR_FILENO, .directory = folder_});
}

Results Testbed::results_in(const std::string& out) const {
  return load_results(folder_ / out / "results.json");
}

CommandResult Testbed::in_guest(const std::string& script, const Command& options) const {
  Command arguments = {"guest", "--timeout=10min", "--writable=."};
  arguments.insert(arguments.end(), options.begin(), options.end());
  arguments.insert(arguments.end(), {"--", "env", "T=/boot/cbbr-testbed", "sh", "-c", script});
  return testbed(arguments);
}

std::vector<pid_t> Testbed::processes_in_folder() const {
  std::vector<pid_t> pids;
  for (const fs::directory_entry& entry : fs::directory_iterator("/proc")) {
    std::error_code gone;
    if (fs::read_symlink(entry.path() / "cwd", gone).string().starts_with(folder_.string())) {
      pids.push_back(std::stoi(entry.path().filename()));
    }
  }
  return pids;
}

void Testbed::signal_guests(const Process& testbed, int signal) {
  const std::string children = run_command({"pgrep", "-P", std::to_string(testbed.pid())}).output;
  for (const std::string& child : split_words(children)) ::kill(std::stoi(child), signal);
}

bool Testbed::eventually(const std::function<bool()>& condition) {
  for (const auto deadline = Clock::now() + 1h; Clock::now() < deadline;) {
    if (condition()) return true;
    std::this_thread::sleep_for(10ms);
  }
  return false;
}

}  // namespace cbbr::test
