// SPDX-License-Identifier: GPL-2.0
#include "topology/mptcp_stack.h"

#include "scenario/setup.h"
#include "support/error.h"

namespace cbbr {

namespace {

Lines on_mainline(const std::string& line) { return is_v094() ? Lines{} : Lines{line}; }

}  // namespace

bool is_v094() {
  static const bool v094 = std::filesystem::exists(sysctl_file("net.mptcp.mptcp_enabled"));
  return v094;
}

MptcpStack running_stack() {
  if (is_v094()) return MptcpStack::kV094;
  static const bool mainline = std::filesystem::exists(sysctl_file("net.mptcp.enabled"));
  if (mainline) return MptcpStack::kMainline;
  fail("the kernel lacks MPTCP (CONFIG_MPTCP)");
}

void enable_mptcp(const NetNamespace& host, bool checksums, Settings* machine_wide) {
  const auto set = [&](const std::string& name, const std::string& value) {
    set_sysctl(host, "net.mptcp." + name, value, machine_wide);
  };
  if (running_stack() == MptcpStack::kMainline) {
    set("enabled", "1");
    if (checksums) set("checksum_enabled", "1");  // A new namespace has them off.
    // Else a few lost SYNs would turn MPTCP off for the next hour.
    if (std::filesystem::exists(sysctl_file("net.mptcp.blackhole_timeout"))) {
      set("blackhole_timeout", "0");
    }
    return;
  }
  set("mptcp_enabled", "2");
  set("mptcp_checksum", checksums ? "1" : "0");
  try {
    set("mptcp_path_manager", "fullmesh");
  } catch (const Error&) {
    fail("the kernel lacks the fullmesh path manager (CONFIG_MPTCP_FULLMESH)");
  }
}

const char* scheduler_sysctl() {
  return is_v094() ? "net.mptcp.mptcp_scheduler" : "net.mptcp.scheduler";
}

Lines allow_subflows() {
  return on_mainline(fmt::format("mptcp limits set subflows {}", kMaxPaths));
}

Lines add_endpoint(const MptcpEndpoint& endpoint) {
  return on_mainline(fmt::format(
      "mptcp endpoint add {} id {}{} subflow{}", endpoint.address, endpoint.id,
      endpoint.device.empty() ? "" : " dev " + endpoint.device, endpoint.backup ? " backup" : ""));
}

Lines delete_endpoint(int id) {
  return on_mainline(fmt::format("mptcp endpoint delete id {}", id));
}

}  // namespace cbbr
