// SPDX-License-Identifier: GPL-2.0
// Drives the built cbbr-testbed as a user would, with the guest kernels of `make kernel`.
#pragma once

#include <gmock/gmock.h>

#include "results/results.h"
#include "support/files.h"
#include "support/process.h"

namespace cbbr::test {

// Stock algorithms only: these tests are about the testbed, not about the modules.
inline constexpr std::string_view kTwoPaths = R"(
  duration = "2s"
  path = [{ count = 2, rate = "5Mbit", rtt = "20ms" }]
  variant = [{ cc = "bbr" }]
)";

class Testbed : public testing::Test {
 protected:
  Testbed();
  void SetUp() override;

  static std::filesystem::path kernel_dir();

  // Its name has a space and a comma. It is the testbed's working and temporary folder.
  const std::filesystem::path& folder() const { return folder_; }

  void write_scenario(std::string_view text) const;  // As s.toml.
  CommandResult testbed(const Command& arguments, std::string_view input = {}) const;
  Process start_testbed(const Command& arguments) const;
  Results results_in(const std::string& out) const;

  // Runs a shell script as root in a guest, in which $T is the testbed.
  CommandResult in_guest(const std::string& script, const Command& options = {}) const;

  // Those whose working folder is in ours, which guests' is.
  std::vector<pid_t> processes_in_folder() const;

  // Signals the children of a testbed that we started.
  static void signal_guests(const Process& testbed, int signal);

  // Gives up only after an hour, so that a busy host cannot fail a test.
  static bool eventually(const std::function<bool()>& condition);

 private:
  Command command_for(const Command& arguments) const;

  TempDir parent_;
  std::filesystem::path folder_;
};

}  // namespace cbbr::test
