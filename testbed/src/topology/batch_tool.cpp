// SPDX-License-Identifier: GPL-2.0
#include "topology/batch_tool.h"

#include <cstdlib>

#include "support/error.h"
#include "support/files.h"
#include "support/text.h"

namespace cbbr {

BatchTool BatchTool::ip(const NetNamespace& where, int ip_version) {
  return {where, {"ip", fmt::format("-{}", ip_version), "-oneline", "-batch", "-"}, "link show lo"};
}

BatchTool BatchTool::tc(const NetNamespace& where) {
  return {where, {"tc", "-batch", "-"}, "qdisc show dev lo"};
}

BatchTool::BatchTool(const NetNamespace& where, const Command& command, std::string echo_line)
    : name_(command[0]),
      echo_line_(std::move(echo_line)),
      replies_(output_.reader.get()),
      process_(where.inside([&] {
        return Process(
            command,
            {.input = input_.reader.get(), .output = output_.writer.get(), .errors = errors_.fd()});
      })) {
  input_.reader.reset();
  output_.writer.reset();
}

void BatchTool::run(const Lines& lines) {
  if (lines.empty()) return;
  if (!write_all(input_.writer.get(), join(lines, "\n") + "\n" + echo_line_ + "\n") ||
      !replies_.next()) {
    explain_failure(lines);
  }
  lines_done_ += lines.size() + 1;
}

void BatchTool::explain_failure(const Lines& lines) const {
  constexpr std::string_view kMark = "Command failed -:";
  const std::string errors = errors_.content();
  const size_t mark = errors.rfind(kMark);
  std::string culprit = join(lines, "; ");
  if (mark != std::string::npos) {
    const size_t number = std::strtoul(errors.c_str() + mark + kMark.size(), nullptr, 10);
    if (const size_t index = number - lines_done_ - 1; index < lines.size()) culprit = lines[index];
  }
  fail("`{} {}` failed: {}", name_, culprit, trim(errors.substr(0, mark)));
}

}  // namespace cbbr
