// SPDX-License-Identifier: GPL-2.0
// The part of the testbed that runs as root on the kernel under test.
#pragma once

#include <filesystem>
#include <optional>
#include <string_view>

#include "guest/machine.h"
#include "plan/run.h"
#include "support/process.h"

namespace cbbr {

// Takes runs from a WorkFolder until none is left, or until the kernel has logged a warning.
// `in_qemu` keeps all access to the host's files out of the timed part of a run.
void serve_runs(const std::filesystem::path& work_folder, int agent, bool in_qemu);

Command agent_command(const Machine& machine, const std::filesystem::path& work_folder, int agent);

// Builds the run's network as it is at the start, and opens Mininet's prompt in it.
void open_prompt(const Run& run);

// The agent prints one now and then, to show that it is alive.
struct Heartbeat {
  size_t run = 0;
  double time_s = 0;
};

std::optional<Heartbeat> parse_heartbeat(std::string_view console_line);

}  // namespace cbbr
