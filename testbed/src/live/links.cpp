// SPDX-License-Identifier: GPL-2.0
#include "live/links.h"

#include <linux/rtnetlink.h>
#include <net/if.h>

#include <algorithm>

#include "support/error.h"
#include "support/text.h"

namespace cbbr::live {

namespace {

bool is_named(const Intent& intent, const Device& device) {
  return std::ranges::count(intent.links, device.name) > 0;
}

// The main table's if it has one, as that serves a socket that is bound to the device.
const Route* route_over(const Device& device, const Routing& routing) {
  const auto rank = [](const Route& route) {
    return std::pair(route.table == RT_TABLE_MAIN, route.prefix.length);
  };
  const Route* best = nullptr;
  for (const Route& route : routing.routes) {
    if (route.device == device.index && (!best || rank(route) > rank(*best))) best = &route;
  }
  return best;
}

// One subflow a link is enough, so pick the address that is set up already, or the best to set up.
const Address* address_for(const Facts& facts, const Device& device, const Route& route) {
  const auto rank = [&](const Address& address) {
    const Endpoint* endpoint = endpoint_of(facts, address.local);
    const bool is_unique_local = address.local.version == 6 && address.local.bytes[0] >= 0xfc;
    return std::tuple(endpoint && endpoint->device == device.index, !address.is_fleeting,
                      route.gateway && address.network.contains(*route.gateway), !is_unique_local);
  };
  const Address* best = nullptr;
  for (const Address& address : device.addresses) {
    if (address.local.version != route.prefix.address.version) continue;
    if (!best || rank(address) > rank(*best)) best = &address;
  }
  return best;
}

Finding explain_absence(const Device& device, const Intent& intent, Severity severity) {
  const std::string name = shell_quote(device.name);
  if (!(device.flags & IFF_UP)) {
    return {severity, "links", device.name + " is down", {"ip link set dev " + name + " up"}};
  }
  if (!(device.flags & IFF_RUNNING)) return {severity, "links", device.name + " has no carrier"};
  if (device.addresses.empty()) return {severity, "links", device.name + " has no address"};
  // Only the user knows the gateway.
  return {severity, "links",
          fmt::format("{} has no route to {}; to use it: ip route add default via GATEWAY dev {} "
                      "metric {}",
                      device.name, intent.peer ? intent.peer->text() : "the Internet", name,
                      2000 + device.index)};
}

}  // namespace

Links find_links(const Facts& facts, const Intent& intent) {
  for (const std::string& name : intent.links) {
    if (std::ranges::count(facts.devices, name, &Device::name) == 0) {
      fail("--link: there is no device {} that could be a link", name);
    }
  }
  Links links;
  for (const Routing& routing : facts.routings) {
    for (const Device& device : facts.devices) {
      if (!(device.flags & IFF_RUNNING)) continue;
      if (!intent.links.empty() && !is_named(intent, device)) continue;
      const Route* route = route_over(device, routing);
      const Address* address = route ? address_for(facts, device, *route) : nullptr;
      if (address) links.push_back({&device, address, &routing, route});
    }
  }
  return links;
}

void describe_links(const Facts& facts, const Intent& intent, const Links& links,
                    Findings& findings) {
  if (links.empty()) {
    findings.push_back({Severity::kProblem, "links",
                        intent.peer ? "none reaches " + intent.peer->text()
                                    : "none has a default route; name the other end with --peer"});
  }
  for (const int version : {4, 6}) {
    Links some = links;
    std::erase_if(some, [&](const Link& link) { return link.version() != version; });
    if (some.size() > 1 || (some.size() == 1 && intent.is_server)) {
      findings.push_back({Severity::kOk, "links", names_of(some)});
    } else if (some.size() == 1) {
      findings.push_back({Severity::kNote, "links",
                          fmt::format("only {} for IPv{}, so further paths must come from the peer",
                                      names_of(some), version)});
    }
  }
  // Bridges and LANs are no links either. Mention them only if one seems to be missing.
  const bool lacks_links = intent.links.empty() && !intent.is_server &&
                           std::max(count_links(links, 4), count_links(links, 6)) < 2;
  for (const Device& device : facts.devices) {
    if (is_link(links, device)) continue;
    if (is_named(intent, device)) {
      findings.push_back(explain_absence(device, intent, Severity::kProblem));
    } else if (lacks_links && !device.addresses.empty()) {
      findings.push_back(explain_absence(device, intent, Severity::kNote));
    }
  }
}

int count_links(const Links& links, int version) {
  return static_cast<int>(std::ranges::count(links, version, &Link::version));
}

bool is_link(const Links& links, const Device& device) {
  return std::ranges::count(links, &device, &Link::device) > 0;
}

std::string names_of(const Links& links) {
  std::vector<std::string> names(links.size());
  std::ranges::transform(links, names.begin(), &Link::name);
  return join(names, ", ");
}

const Endpoint* endpoint_of(const Facts& facts, const IpAddress& address) {
  for (const Endpoint& endpoint : facts.path_manager.endpoints) {
    if (endpoint.address == address && endpoint.port == 0) return &endpoint;
  }
  return nullptr;
}

}  // namespace cbbr::live
