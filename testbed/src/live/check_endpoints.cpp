// SPDX-License-Identifier: GPL-2.0
// Mainline's in-kernel path manager uses no address that is not one of its endpoints.
#include <fmt/core.h>
#include <netinet/in.h>
// The kernel's headers leave out what the C library's have defined.
#include <linux/mptcp.h>

#include <algorithm>

#include "live/checks.h"
#include "support/text.h"

namespace cbbr::live {

namespace {

// MPTCP_PM_ADDR_MAX bounds the endpoints and both limits.
constexpr int kMost = 8;

constexpr unsigned kSubflow = MPTCP_PM_ADDR_FLAG_SUBFLOW;
constexpr unsigned kSignal = MPTCP_PM_ADDR_FLAG_SIGNAL;
constexpr unsigned kBackup = MPTCP_PM_ADDR_FLAG_BACKUP;

std::string flag_words(unsigned flags) {
  return fmt::format("{}{}{}", flags & kSignal ? " signal" : "", flags & kSubflow ? " subflow" : "",
                     flags & kBackup ? " backup" : "");
}

// A client opens subflows from its addresses; a server announces its own.
unsigned wanted_flag(const Intent& intent) { return intent.is_server ? kSignal : kSubflow; }

bool serves(const Endpoint* endpoint, const Link& link, const Intent& intent) {
  // A modem that is plugged in again is a new device, and its endpoint names the old one.
  return endpoint && (endpoint->flags & wanted_flag(intent)) &&
         (endpoint->device == 0 || endpoint->device == link.device->index);
}

// An announced address may be that of a NAT, and 0.0.0.0 stands for any.
bool is_stale(const Facts& facts, const Endpoint& endpoint) {
  if ((endpoint.flags & kSignal) || endpoint.address.is_unspecified()) return false;
  return std::ranges::none_of(facts.devices, [&](const Device& device) {
    return std::ranges::count(device.addresses, endpoint.address, &Address::local) > 0;
  });
}

std::string deletion(const Endpoint& endpoint) {
  return fmt::format("ip mptcp endpoint delete id {}", endpoint.id);
}

// Returns how many endpoints there is room for, once the problems are mended.
int check_stale(const Facts& facts, int needed, Findings& findings) {
  const int room = kMost - static_cast<int>(facts.path_manager.endpoints.size());
  std::vector<std::string> addresses;
  Commands commands;
  for (const Endpoint& endpoint : facts.path_manager.endpoints) {
    if (!is_stale(facts, endpoint)) continue;
    addresses.push_back(endpoint.address.text());
    commands.push_back(deletion(endpoint));
  }
  if (commands.empty()) return room;
  findings.push_back({needed > room ? Severity::kProblem : Severity::kNote, "endpoints",
                      "no link has " + join(addresses, ", ") + " any more", commands});
  return needed > room ? room + static_cast<int>(commands.size()) : room;
}

void add_endpoints(const Facts& facts, const Intent& intent, const Links& lacking,
                   Findings& findings) {
  const auto is_new = [&](const Link& link) { return !endpoint_of(facts, link.address->local); };
  int room = check_stale(facts, static_cast<int>(std::ranges::count_if(lacking, is_new)), findings);
  if (lacking.empty()) return;

  Finding finding = {
      Severity::kProblem, "endpoints",
      fmt::format("none {} {}", intent.is_server ? "announces" : "opens a subflow from",
                  names_of(lacking))};
  if (std::ranges::all_of(lacking, &Link::is_first)) {
    finding.severity = Severity::kNote;
    finding.text += ", which matters when a connection starts on another link";
  }
  for (const Link& link : lacking) {
    const Endpoint* old = endpoint_of(facts, link.address->local);
    if (old) {
      finding.commands.push_back(deletion(*old));
    } else if (room-- <= 0) {
      continue;
    }
    finding.commands.push_back(fmt::format(
        "ip mptcp endpoint add {} dev {}{}", link.address->local.text(),
        shell_quote(link.device->name), flag_words(wanted_flag(intent) | (old ? old->flags : 0))));
  }
  if (room < 0)
    finding.text += fmt::format("; the kernel holds only {}, so choose with --link", kMost);
  findings.push_back(finding);
}

// The limit leaves out the first subflow. An endpoint that is not on a link uses it up too.
int subflows_needed(const Facts& facts, const Links& links) {
  std::map<int, std::set<IpAddress>> sources;
  for (const Link& link : links) sources[link.version()].insert(link.address->local);
  for (const Endpoint& endpoint : facts.path_manager.endpoints) {
    if ((endpoint.flags & kSubflow) && !is_stale(facts, endpoint)) {
      sources[endpoint.address.version].insert(endpoint.address);
    }
  }
  return std::clamp(static_cast<int>(std::max(sources[4].size(), sources[6].size())) - 1, 1, kMost);
}

void check_limits(const Facts& facts, const Intent& intent, const Links& links,
                  Findings& findings) {
  const PathManager& manager = facts.path_manager;
  const std::string text = fmt::format("a connection may have {} subflow{}", manager.subflows + 1,
                                       manager.subflows == 0 ? "" : "s");
  const Commands raise = {fmt::format("ip mptcp limits set subflows {}", kMost)};
  if (manager.subflows < subflows_needed(facts, links)) {
    findings.push_back({Severity::kProblem, "limits", text + " only", raise});
  } else if (intent.is_server && manager.subflows < kMost) {
    findings.push_back({Severity::kNote, "limits", text + ", whatever the client has", raise});
  } else {
    findings.push_back({Severity::kOk, "limits", text});
  }

  const bool has_one_link = std::max(count_links(links, 4), count_links(links, 6)) == 1;
  if (!intent.is_server && has_one_link && manager.add_addr_accepted == 0) {
    findings.push_back({Severity::kProblem,
                        "limits",
                        "the peer's further addresses are ignored (on a server, pass --server)",
                        {fmt::format("ip mptcp limits set add_addr_accepted {}", kMost)}});
  }
  const std::string joins = "net.mptcp.allow_join_initial_addr_port";
  if (intent.is_server && sysctl(facts.kernel, joins) == "0") {
    findings.push_back({has_one_link ? Severity::kProblem : Severity::kNote,
                        "limits",
                        "clients may not add subflows to the address that they connected to",
                        {sysctl_command(joins, "1")}});
  }
}

}  // namespace

void check_endpoints(const Facts& facts, const Intent& intent, const Links& links,
                     Findings& findings) {
  Links lacking;
  std::vector<std::string> present;
  for (const Link& link : links) {
    const Endpoint* endpoint = endpoint_of(facts, link.address->local);
    if (serves(endpoint, link, intent)) {
      present.push_back(link.address->local.text() + flag_words(endpoint->flags));
    } else if (count_links(links, link.version()) > 1 || !link.is_first()) {
      lacking.push_back(link);
    }
  }
  if (!present.empty()) findings.push_back({Severity::kOk, "endpoints", join(present, ", ")});
  add_endpoints(facts, intent, lacking, findings);
  check_limits(facts, intent, links, findings);
}

}  // namespace cbbr::live
