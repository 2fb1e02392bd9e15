// SPDX-License-Identifier: GPL-2.0
#include "topology/batch_tool.h"

#include <unistd.h>

#include <cstdlib>

#include "support/error.h"
#include "support/files.h"
#include "support/text.h"

namespace cbbr {

std::string_view tc_shim();

namespace {

// iproute2 6.1 leaks a buffer of 32 KiB for each change, and touches one page of it. In UML each
// such page is a mapping of the host's, which refuses a process more than 65,530
// (vm.max_map_count).
constexpr size_t kMostLinesPerSession = 5000;

std::vector<std::string> environment_for(const Command& command, const MemoryFile& shim) {
  if (command[0] != "tc") return {};
  return {fmt::format("LD_PRELOAD=/proc/{}/fd/{}", ::getpid(), shim.fd())};
}

}  // namespace

BatchTool BatchTool::ip(const NetNamespace& where, int ip_version) {
  return {where, {"ip", fmt::format("-{}", ip_version), "-oneline", "-batch", "-"}, "link show lo"};
}

BatchTool BatchTool::tc(const NetNamespace& where) {
  return {where, {"tc", "-batch", "-"}, "qdisc show dev lo"};
}

BatchTool::Session::Session(const NetNamespace& where, const Command& command)
    : replies(output.reader.get()),
      shim(command[0] == "tc" ? tc_shim() : ""),
      process(where.inside([&] {
        return Process(command, {.input = input.reader.get(),
                                 .output = output.writer.get(),
                                 .errors = errors.fd(),
                                 .environment = environment_for(command, shim)});
      })) {
  input.reader.reset();
  output.writer.reset();
}

BatchTool::BatchTool(const NetNamespace& where, Command command, std::string echo_line)
    : where_(where),
      command_(std::move(command)),
      echo_line_(std::move(echo_line)),
      session_(std::make_unique<Session>(where_, command_)) {}

void BatchTool::run(const Lines& lines) {
  if (lines.empty()) return;
  if (!write_all(session_->input.writer.get(), join(lines, "\n") + "\n" + echo_line_ + "\n") ||
      !session_->replies.next()) {
    explain_failure(lines);
  }
  session_->lines_done += lines.size() + 1;
  // Now rather than before the next lines, which are due at a set time.
  if (session_->lines_done >= kMostLinesPerSession) {
    session_ = std::make_unique<Session>(where_, command_);
  }
}

void BatchTool::explain_failure(const Lines& lines) const {
  constexpr std::string_view kMark = "Command failed -:";
  const std::string errors = session_->errors.content();
  const size_t mark = errors.rfind(kMark);
  std::string culprit = join(lines, "; ");
  if (mark != std::string::npos) {
    const size_t number = std::strtoul(errors.c_str() + mark + kMark.size(), nullptr, 10);
    if (const size_t index = number - session_->lines_done - 1; index < lines.size())
      culprit = lines[index];
  }
  fail("`{} {}` failed: {}", command_[0], culprit, trim(errors.substr(0, mark)));
}

}  // namespace cbbr
