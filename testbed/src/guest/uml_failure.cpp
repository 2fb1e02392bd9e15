// SPDX-License-Identifier: GPL-2.0
#include "guest/uml_failure.h"

#include <fmt/core.h>

#include <array>

#include "support/text.h"

namespace cbbr {

namespace {

struct Symptom {
  std::string_view text;
  std::string_view cause;
};

constexpr std::string_view kNoPtrace =
    "this host forbids ptrace, by a container's seccomp profile or kernel.yama.ptrace_scope";
constexpr std::string_view kLargeFpuState =
    "this processor has more FPU state than the guest kernel has room for; an older build of that "
    "kernel needs `make kernel`";

constexpr auto kSymptoms = std::to_array<Symptom>({
    {"ptrace: ", kNoPtrace},
    {"check_ptrace", kNoPtrace},
    {"check_sysemu", "this host's ptrace cannot emulate system calls"},
    {"ptrace set fp regs failed", kLargeFpuState},
    {"put_fp_registers returned", kLargeFpuState},
    {"must be not mounted noexec",
     "neither /dev/shm nor the temporary folder may hold code; set TMPDIR to a folder that may"},
    {"ran out of memory on the host side", "the host is short of memory, or of vm.max_map_count"},
});

}  // namespace

std::optional<std::string> explain_uml_failure(std::string_view console) {
  for (const std::string& line : split_lines(console)) {
    for (const auto& [text, cause] : kSymptoms) {
      if (line.find(text) != std::string::npos)
        return fmt::format("{} (\"{}\")", cause, trim(line));
    }
  }
  return std::nullopt;
}

}  // namespace cbbr
