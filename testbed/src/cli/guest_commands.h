// SPDX-License-Identifier: GPL-2.0
// The subcommands that let a person or a script into a guest. Each returns the exit status.
#pragma once

#include <filesystem>

#include "cli/scenario_commands.h"
#include "guest/guest.h"

namespace cbbr {

// For a guest that crashed or hung, as `timeout` and `env` use it for their own failure.
inline constexpr int kGuestFailed = 125;

struct GuestArguments {
  GuestOptions guest;
  std::filesystem::path input = "/dev/null";
  std::filesystem::path console_file;
  double timeout_s = 0;  // On the host's clock; 0 is none.
};

int run_in_guest(const Machine& machine, const GuestArguments& arguments);

int open_shell(const ScenarioArguments& arguments);

}  // namespace cbbr
