// SPDX-License-Identifier: GPL-2.0
#include <fmt/core.h>

#include "live/checks.h"

namespace cbbr::live {

namespace {

void check_loaded(const Kernel& kernel, const std::string& module, ModuleState state,
                  Findings& findings) {
  if (state == ModuleState::kAbsent) {
    findings.push_back({Severity::kProblem, module,
                        "not installed for this kernel; install its headers and cbbr-dkms, or run "
                        "`make install-modules` in the source"});
    return;
  }
  if (state == ModuleState::kInstalled) {
    findings.push_back(
        {Severity::kProblem, module, "installed, but not loaded", {"modprobe " + module}});
    return;
  }
  std::string text = "loaded";
  for (const auto& [name, value] : kernel.parameters) {
    if (name.starts_with(module + ".")) {
      text += fmt::format(", {}={}", name.substr(module.size() + 1), value);
    }
  }
  findings.push_back({Severity::kOk, module, text});
  const auto published = kernel.parameters.find(module + ".as_published");
  if (published != kernel.parameters.end() && published->second == "Y") {
    findings.push_back({Severity::kNote,
                        module,
                        "runs the paper's algorithm as printed, without the corrections",
                        {fmt::format("echo 0 > /sys/module/{}/parameters/as_published", module)}});
  }
}

// Selecting a module that is not there would only fail.
Commands select(ModuleState state, const std::string& name, const std::string& value) {
  return state == ModuleState::kAbsent ? Commands() : Commands{sysctl_command(name, value)};
}

void check_congestion_control(const Kernel& kernel, Findings& findings) {
  const std::string topic = "congestion control";
  const std::string name = "net.ipv4.tcp_congestion_control";
  const std::string selected = sysctl(kernel, name);
  if (selected == "cbbr") {
    findings.push_back({Severity::kOk, topic,
                        "cbbr, which takes what the best link gives; cbbr_sbd adds links up"});
  } else if (selected == "cbbr_sbd") {
    findings.push_back({Severity::kOk, topic, "cbbr_sbd, which adds separate links up"});
  } else if (!selected.empty()) {
    findings.push_back({Severity::kProblem, topic,
                        selected + ", so only programs that ask for cbbr or cbbr_sbd get it",
                        select(kernel.cbbr, name, "cbbr")});
  }
}

void check_scheduler(const Kernel& kernel, Findings& findings) {
  const bool is_mainline = kernel.stack == Stack::kMainline;
  const std::string name = is_mainline ? "net.mptcp.scheduler" : "net.mptcp.mptcp_scheduler";
  const std::string selected = sysctl(kernel, name);
  // arp cannot have been built without the series, whatever /proc/kallsyms let on.
  if (is_mainline && !kernel.has_hook_series && kernel.arp == ModuleState::kAbsent) {
    findings.push_back({Severity::kNote, "scheduler",
                        fmt::format("{}; arp needs a kernel with the hook series, which "
                                    "`make kernel-deb` in cbbr's source builds",
                                    selected.empty() ? "default" : selected)});
    return;
  }
  check_loaded(kernel, "mptcp_arp", kernel.arp, findings);
  if (selected == "arp") {
    findings.push_back({Severity::kOk, "scheduler", selected});
  } else if (!selected.empty()) {
    findings.push_back(
        {Severity::kProblem, "scheduler", selected + ", not arp", select(kernel.arp, name, "arp")});
  }
}

}  // namespace

void check_modules(const Kernel& kernel, Findings& findings) {
  check_loaded(kernel, "mptcp_cbbr", kernel.cbbr, findings);
  check_congestion_control(kernel, findings);
  check_scheduler(kernel, findings);
}

}  // namespace cbbr::live
