// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace cbbr::live {

enum class Severity : std::uint8_t {
  kOk,
  kNote,     // Worth knowing; the commands are a matter of choice.
  kProblem,  // Holds MPTCP or the modules back.
  kFatal,    // This kernel cannot run the modules.
};

using Commands = std::vector<std::string>;  // Lines for root's shell.

struct Finding {
  Severity severity = Severity::kOk;
  std::string topic;
  std::string text;
  Commands commands = {};
};

using Findings = std::vector<Finding>;

// A line for each finding with its commands indented below, and a summary.
std::string format_findings(const Findings& findings);

// A shell script that mends the problems, and leaves the notes alone.
std::string format_script(const Findings& findings);

// 0 without problems, 1 with some, 2 if the kernel cannot run the modules.
int exit_status(const Findings& findings);

}  // namespace cbbr::live
