// SPDX-License-Identifier: GPL-2.0
// v0.94's fullmesh path manager uses every address, unless its device is marked.
#include <fmt/core.h>
#include <net/if.h>

#include <algorithm>

#include "live/checks.h"
#include "support/text.h"
#include "topology/v094_flags.h"

namespace cbbr::live {

namespace {

// MPTCP_MAX_ADDR, for each version of IP.
constexpr int kMostAddresses = 8;
// It acts on a change half a second later.
constexpr const char* kSettle = "sleep 1";

// Only a patched iproute2 knows `ip link set multipath`; sysfs is always there.
std::string set_multipath(const Device& device, bool on) {
  const unsigned flags = on ? device.flags & ~kNoMultipath : device.flags | kNoMultipath;
  return fmt::format("echo {:#x} > {}", flags,
                     shell_quote("/sys/class/net/" + device.name + "/flags"));
}

void check_selected(const Kernel& kernel, Findings& findings) {
  const std::string name = "net.mptcp.mptcp_path_manager";
  const std::string selected = sysctl(kernel, name);
  if (selected == "fullmesh") {
    findings.push_back({Severity::kOk, "path manager", selected});
  } else if (!selected.empty()) {
    findings.push_back({Severity::kProblem,
                        "path manager",
                        selected + ", which does not open a subflow on each link",
                        {sysctl_command(name, "fullmesh")}});
  }
}

// Returns how many addresses of each IP version the commands free.
std::map<int, int> check_other_devices(const Facts& facts, const Links& links, Severity severity,
                                       Findings& findings) {
  std::map<int, int> freed;
  std::vector<std::string> names;
  Commands commands;
  for (const Device& device : facts.devices) {
    if (is_link(links, device) || (device.flags & kNoMultipath)) continue;
    bool is_used = false;
    for (const Address& address : device.addresses) {
      if (!facts.fullmesh_addresses->contains(address.local)) continue;
      is_used = true;
      ++freed[address.local.version];
    }
    if (!is_used) continue;
    names.push_back(device.name);
    commands.push_back(set_multipath(device, false));
  }
  if (!names.empty()) {
    findings.push_back({severity, "devices",
                        "the path manager also tries and announces " + join(names, ", "),
                        commands});
  }
  return freed;
}

// It drops an address when its table is full, or when a second entry for that address is deleted,
// and looks again only when the device's flags change.
void check_addresses(const Facts& facts, const Links& links, Findings& findings) {
  const std::set<IpAddress>& used = *facts.fullmesh_addresses;
  Links missing = links;
  std::erase_if(missing, [&](const Link& link) { return used.contains(link.address->local); });
  std::map<int, int> room;
  bool is_full = false;
  for (const int version : {4, 6}) {
    room[version] =
        kMostAddresses - static_cast<int>(std::ranges::count(used, version, &IpAddress::version));
    is_full = is_full || room[version] < count_links(missing, version);
  }
  const Severity severity = is_full ? Severity::kProblem : Severity::kNote;
  for (const auto& [version, freed] : check_other_devices(facts, links, severity, findings)) {
    room[version] += freed;
  }

  for (const Link& link : missing) {
    if (room[link.version()]-- <= 0) {
      findings.push_back({Severity::kProblem, "devices",
                          fmt::format("the path manager's {} addresses leave no room for {}",
                                      kMostAddresses, link.name())});
    } else if (!(link.device->flags & kNoMultipath)) {
      findings.push_back(
          {Severity::kProblem,
           "devices",
           "the path manager has dropped " + link.name(),
           {set_multipath(*link.device, false), set_multipath(*link.device, true), kSettle}});
    }
  }
}

}  // namespace

void check_fullmesh(const Facts& facts, const Links& links, Findings& findings) {
  check_selected(facts.kernel, findings);
  if (facts.fullmesh_addresses && !links.empty()) check_addresses(facts, links, findings);
  for (const Device& device : facts.devices) {
    if (!is_link(links, device)) continue;
    if (device.flags & kNoMultipath) {
      findings.push_back({Severity::kProblem,
                          "devices",
                          "multipath is off on " + device.name,
                          {set_multipath(device, true), kSettle}});
    } else if (device.flags & kMultipathBackup) {
      findings.push_back({Severity::kOk, "devices", device.name + " is a backup"});
    }
  }
}

}  // namespace cbbr::live
