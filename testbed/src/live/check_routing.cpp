// SPDX-License-Identifier: GPL-2.0
// Whether each link's packets leave by that link, and their answers are let in.
#include <fmt/core.h>
#include <linux/rtnetlink.h>

#include <algorithm>

#include "live/checks.h"
#include "support/text.h"

namespace cbbr::live {

namespace {

constexpr std::uint32_t kFirstTable = 101;
constexpr int kStrict = 1;

const std::set<int>& exits_of(const Link& link) {
  return link.routing->exits.at(link.address->local);
}

// The filter looks the way back up with the source address, so source routing satisfies it.
bool filter_drops_answers(const Link& link) {
  return link.version() == 4 && link.device->rp_filter == kStrict &&
         !exits_of(link).contains(link.device->index);
}

// A subflow that this end opens is bound to its device: on v0.94 always, on mainline if its
// endpoint names one, as those that we suggest do. It then finds that device's route in the main
// table. A subflow that this end accepts is bound to none.
bool works_without_source_routing(const Facts& facts, const Intent& intent, const Link& link) {
  const Endpoint* endpoint = endpoint_of(facts, link.address->local);
  return !intent.is_server && !link.is_first() && link.route->table == RT_TABLE_MAIN &&
         (!endpoint || endpoint->device != 0) && !filter_drops_answers(link);
}

std::string describe_exits(const Facts& facts, const Link& link) {
  std::vector<std::string> names;
  for (const Device& device : facts.devices) {
    if (exits_of(link).contains(device.index)) names.push_back(device.name);
  }
  return fmt::format("packets from {} {}", link.name(),
                     names.empty() ? "have no route" : "leave by " + join(names, " or "));
}

std::string next_hop(const Link& link) {
  const std::string device = "dev " + shell_quote(link.device->name);
  if (!link.route->gateway) return device;
  const IpAddress& gateway = *link.route->gateway;
  const bool is_link_local = gateway.version == 6 && gateway.bytes[0] == 0xfe;
  return fmt::format("via {}{} {}{}", gateway.version == link.version() ? "" : "inet6 ",
                     gateway.text(), device,
                     is_link_local || link.address->network.contains(gateway) ? "" : " onlink");
}

// A link that goes down loses its routes but keeps its rule.
std::optional<std::uint32_t> emptied_table(const Link& link) {
  const Routing& routing = *link.routing;
  const auto rule = routing.source_rules.find(link.address->local);
  if (rule == routing.source_rules.end() ||
      std::ranges::count(routing.routes, rule->second, &Route::table) > 0) {
    return std::nullopt;
  }
  return rule->second;
}

// Without these, the link's address would answer the machine's other networks over the link.
std::set<std::string> other_networks(const Facts& facts, const Link& link) {
  std::set<std::string> networks;
  for (const Device& device : facts.devices) {
    for (const Address& address : device.addresses) {
      if (address.local.version == link.version() &&
          !address.network.contains(link.address->local) &&
          !address.network.contains(link.routing->destination)) {
        networks.insert(address.network.text());
      }
    }
  }
  networks.erase(link.address->network.text());
  return networks;
}

Commands route_by_source(const Facts& facts, const Intent& intent, const Link& link,
                         std::set<std::uint32_t>& taken) {
  const std::optional<std::uint32_t> emptied = emptied_table(link);
  std::uint32_t table = emptied.value_or(kFirstTable);
  while (!emptied && !taken.insert(table).second) ++table;

  const std::string ip = link.version() == 4 ? "ip" : "ip -6";
  Commands commands;
  const auto add_route = [&](const std::string& route) {
    commands.push_back(fmt::format("{} route replace {} table {}", ip, route, table));
  };
  const std::string own_network = link.address->network.text();
  const std::string target = intent.peer ? link.route->prefix.text() : "default";
  add_route(own_network + " dev " + shell_quote(link.device->name));
  if (target != own_network) add_route(target + " " + next_hop(link));
  for (const std::string& network : other_networks(facts, link)) add_route("throw " + network);
  if (!emptied) {
    commands.push_back(
        fmt::format("{} rule add from {} table {}", ip, link.address->local.text(), table));
  }
  return commands;
}

// With slashes, since a VLAN's name has a dot.
std::string set_for_device(const Device& device, const char* name, const char* value) {
  return sysctl_command(fmt::format("net/ipv4/conf/{}/{}", device.name, name), value);
}

void check_reverse_path_filter(const Link& link, Findings& findings) {
  if (!filter_drops_answers(link)) return;
  const std::string text = "strict on " + link.device->name + ", so it drops the peer's packets";
  if (link.routing->has_rules) {
    findings.push_back({Severity::kProblem, "rp_filter", text + "; source routing mends that too"});
  } else {
    findings.push_back(
        {Severity::kProblem, "rp_filter", text, {set_for_device(*link.device, "rp_filter", "2")}});
  }
}

void check_arp(const Links& links, Findings& findings) {
  Links sharing;
  Commands commands;
  for (const Link& link : links) {
    const bool shares_network = std::ranges::any_of(links, [&](const Link& other) {
      return other.device != link.device && (link.address->network.contains(other.address->local) ||
                                             other.address->network.contains(link.address->local));
    });
    if (link.version() == 4 && shares_network && link.device->answers_arp_for_others) {
      sharing.push_back(link);
      commands.push_back(set_for_device(*link.device, "arp_ignore", "1"));
    }
  }
  if (sharing.empty()) return;
  findings.push_back({Severity::kProblem, "ARP",
                      names_of(sharing) + " may draw the traffic of another link in that network",
                      commands});
}

}  // namespace

void check_routing(const Facts& facts, const Intent& intent, const Links& links,
                   Findings& findings) {
  std::set<std::uint32_t> taken = {RT_TABLE_COMPAT, RT_TABLE_DEFAULT, RT_TABLE_MAIN,
                                   RT_TABLE_LOCAL};
  for (const Routing& routing : facts.routings) {
    taken.insert(routing.tables_in_use.begin(), routing.tables_in_use.end());
  }
  const size_t before = findings.size();
  for (const Link& link : links) {
    if (exits_of(link) == std::set{link.device->index}) continue;
    Finding finding = {Severity::kProblem, "source routing", describe_exits(facts, link)};
    if (works_without_source_routing(facts, intent, link)) {
      finding.severity = Severity::kNote;
      finding.text += ", except on subflows that this end opens";
    }
    if (link.routing->has_rules) {
      finding.commands = route_by_source(facts, intent, link, taken);
    } else {
      finding.text += "; the kernel lacks policy routing";
    }
    findings.push_back(finding);
    check_reverse_path_filter(link, findings);
  }
  if (findings.size() == before && links.size() > 1) {
    findings.push_back({Severity::kOk, "source routing", "each address leaves by its own link"});
  }
  check_arp(links, findings);
}

}  // namespace cbbr::live
