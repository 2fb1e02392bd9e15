// SPDX-License-Identifier: GPL-2.0
#include "live/gather.h"

#include <sys/utsname.h>

#include <algorithm>
#include <array>

#include "live/netlink_facts.h"
#include "support/error.h"
#include "support/files.h"
#include "support/process.h"
#include "support/text.h"

namespace cbbr::live {

namespace {

namespace fs = std::filesystem;

// Reserved for documentation, so that only the routes to everywhere cover them.
constexpr std::array kSomewhere = {"203.0.113.254", "2001:db8:ffff::1"};

constexpr std::array kTcpSysctls = {"tcp_congestion_control",
                                    "tcp_moderate_rcvbuf",
                                    "tcp_rmem",
                                    "tcp_sack",
                                    "tcp_window_scaling",
                                    "tcp_wmem"};

// Empty if the file is absent, or not for this user.
std::string read_if_there(const fs::path& file) {
  try {
    return std::string(trim(read_file(file)));
  } catch (const Error&) {
    return {};
  }
}

void read_folder(const fs::path& folder, const std::string& prefix,
                 std::map<std::string, std::string>& values) {
  std::error_code absent;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, absent)) {
    values[prefix + entry.path().filename().string()] = read_if_there(entry.path());
  }
}

// Both modules have parameters, so /sys/module lists them when they are built in, too.
ModuleState module_state(const std::string& name) {
  if (fs::exists("/sys/module/" + name)) return ModuleState::kLoaded;
  const bool found =
      find_program("modprobe") && run_command({"modprobe", "--dry-run", name}).status == 0;
  return found ? ModuleState::kInstalled : ModuleState::kAbsent;
}

bool demands_signatures() {
  const std::string lockdown = read_if_there("/sys/kernel/security/lockdown");
  return read_if_there("/sys/module/module/parameters/sig_enforce") == "Y" ||
         (!lockdown.empty() && lockdown.find("[none]") == std::string::npos);
}

Kernel read_kernel() {
  utsname names = {};
  ::uname(&names);
  Kernel kernel = {.release = names.release,
                   .stack = detect_stack(),
                   .loads_modules = read_if_there("/proc/sys/kernel/modules_disabled") == "0",
                   .demands_signatures = demands_signatures(),
                   .cbbr = module_state("mptcp_cbbr"),
                   .arp = module_state("mptcp_arp")};
  // Any user may read the symbols' names.
  kernel.has_hook_series =
      kernel.stack == Stack::kMainline &&
      (kernel.arp == ModuleState::kLoaded ||
       read_if_there("/proc/kallsyms").find(" mptcp_sched_push\n") != std::string::npos);
  for (const std::string module : {"mptcp_cbbr", "mptcp_arp"}) {
    read_folder("/sys/module/" + module + "/parameters", module + ".", kernel.parameters);
  }
  read_folder("/proc/sys/net/mptcp", "net.mptcp.", kernel.sysctls);
  for (const std::string name : kTcpSysctls) {
    const std::string value = read_if_there("/proc/sys/net/ipv4/" + name);
    if (!value.empty()) kernel.sysctls["net.ipv4." + name] = value;
  }
  return kernel;
}

// The kernel takes the greater of the two.
int ipv4_setting(const Device& device, const char* name) {
  const auto of = [name](const std::string& folder) {
    return std::atoi(read_if_there("/proc/sys/net/ipv4/conf/" + folder + "/" + name).c_str());
  };
  return std::max(of("all"), of(device.name));
}

std::optional<std::set<IpAddress>> read_fullmesh_addresses() {
  const std::string table = read_if_there("/proc/net/mptcp_fullmesh");
  if (table.empty()) return std::nullopt;
  std::set<IpAddress> addresses;
  for (const std::string& word : split_words(table)) {
    if (const auto address = IpAddress::parse(word)) addresses.insert(*address);
  }
  return addresses;
}

}  // namespace

// Not by v0.94's sysctls, which only the first network namespace has.
Stack detect_stack() {
  if (fs::exists("/proc/net/mptcp_net")) return Stack::kOutOfTree;
  return fs::exists("/proc/sys/net/mptcp/enabled") ? Stack::kMainline : Stack::kNone;
}

Facts gather_facts(const std::optional<IpAddress>& peer) {
  Facts facts = {.kernel = read_kernel()};
  if (facts.kernel.stack == Stack::kNone) return facts;

  facts.devices = read_devices();
  for (Device& device : facts.devices) {
    device.rp_filter = ipv4_setting(device, "rp_filter");
    const int arp_ignore = ipv4_setting(device, "arp_ignore");
    device.answers_arp_for_others =
        (arp_ignore == 0 || arp_ignore == 3) && ipv4_setting(device, "arp_filter") == 0;
  }
  if (peer) {
    facts.routings.push_back(read_routing(*peer, facts.devices));
  } else {
    for (const char* destination : kSomewhere) {
      facts.routings.push_back(read_routing(*IpAddress::parse(destination), facts.devices));
    }
  }
  if (facts.kernel.stack == Stack::kMainline) facts.path_manager = read_path_manager();
  facts.fullmesh_addresses = read_fullmesh_addresses();
  return facts;
}

}  // namespace cbbr::live
