// SPDX-License-Identifier: GPL-2.0
#include "live/finding.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "support/columns.h"

namespace cbbr::live {

namespace {

constexpr std::array kLabels = {"ok", "note", "PROBLEM", "FATAL"};

std::string summary(const Findings& findings) {
  if (exit_status(findings) == 2) return "This kernel cannot run the modules.";
  const auto problems = std::ranges::count(findings, Severity::kProblem, &Finding::severity);
  if (problems == 0) return "No problems at this end.";
  const bool has_commands = std::ranges::any_of(findings, [](const Finding& finding) {
    return finding.severity == Severity::kProblem && !finding.commands.empty();
  });
  return fmt::format(
      "{} problem{}.{}", problems, problems == 1 ? "" : "s",
      has_commands ? " Run the commands as root; --commands prints them alone." : "");
}

}  // namespace

std::string format_findings(const Findings& findings) {
  std::string text;
  for (const Finding& finding : findings) {
    text += fmt::format("{:8}{}: {}\n", kLabels.at(static_cast<size_t>(finding.severity)),
                        finding.topic, one_line(finding.text));
    for (const std::string& command : finding.commands) {
      text += fmt::format("{:12}{}\n", "", one_line(command));
    }
  }
  return text + "\n" + summary(findings) + "\n";
}

std::string format_script(const Findings& findings) {
  std::string script;
  for (const Finding& finding : findings) {
    if (finding.severity < Severity::kProblem) continue;
    script += fmt::format("# {}: {}\n", finding.topic, one_line(finding.text));
    for (const std::string& command : finding.commands) script += command + "\n";
  }
  return script;
}

int exit_status(const Findings& findings) {
  const auto any = [&](Severity severity) {
    return std::ranges::count(findings, severity, &Finding::severity) > 0;
  };
  if (any(Severity::kFatal)) return 2;
  return any(Severity::kProblem) ? 1 : 0;
}

}  // namespace cbbr::live
