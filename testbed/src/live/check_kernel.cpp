// SPDX-License-Identifier: GPL-2.0
// The limits are those of scripts/build-modules.
#include <fmt/core.h>

#include <cstdio>

#include "live/checks.h"

namespace cbbr::live {

namespace {

constexpr std::pair kV094 = {4, 14};
constexpr std::pair kOldestMainline = {6, 1};
constexpr std::pair kNewestMainline = {6, 12};

std::pair<int, int> version_of(const std::string& release) {
  std::pair version = {0, 0};
  std::sscanf(release.c_str(), "%d.%d", &version.first, &version.second);
  return version;
}

// Empty if there is none.
std::string_view obstacle(const Kernel& kernel) {
  if (kernel.stack == Stack::kNone) {
    return "has no MPTCP (CONFIG_MPTCP); boot Linux 6.1 or later with it, or MPTCP v0.94";
  }
  if (kernel.cbbr == ModuleState::kLoaded) return {};
  if (kernel.stack == Stack::kOutOfTree && version_of(kernel.release) != kV094) {
    return "has multipath-tcp.org's MPTCP, of which only v0.94 (Linux 4.14) is supported";
  }
  if (kernel.stack == Stack::kMainline && version_of(kernel.release) < kOldestMainline) {
    return "is too old; mainline is supported from 6.1 on";
  }
  if (!kernel.loads_modules) return "loads no modules (CONFIG_MODULES, kernel.modules_disabled)";
  return {};
}

std::string_view abilities(const Kernel& kernel) {
  if (kernel.stack == Stack::kOutOfTree) return "MPTCP v0.94 can run cbbr and arp";
  return kernel.has_hook_series ? "mainline MPTCP and the hook series can run cbbr and arp"
                                : "mainline MPTCP can run cbbr";
}

}  // namespace

bool check_kernel(const Kernel& kernel, Findings& findings) {
  if (const std::string_view reason = obstacle(kernel); !reason.empty()) {
    findings.push_back(
        {Severity::kFatal, "kernel", fmt::format("Linux {} {}", kernel.release, reason)});
    return false;
  }
  if (kernel.cbbr == ModuleState::kAbsent && version_of(kernel.release) > kNewestMainline) {
    findings.push_back(
        {Severity::kNote, "kernel",
         fmt::format("Linux {} is newer than {}.{}, so the modules may not build for it",
                     kernel.release, kNewestMainline.first, kNewestMainline.second)});
  } else {
    findings.push_back({Severity::kOk, "kernel",
                        fmt::format("Linux {} with {}", kernel.release, abilities(kernel))});
  }
  if (kernel.demands_signatures && kernel.cbbr != ModuleState::kLoaded) {
    findings.push_back({Severity::kNote, "kernel",
                        "it loads signed modules only; enrol the key that signs them (mokutil)"});
  }
  return true;
}

}  // namespace cbbr::live
