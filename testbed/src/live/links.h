// SPDX-License-Identifier: GPL-2.0
// Which of a machine's devices are the links to bond.
#pragma once

#include "live/diagnose.h"

namespace cbbr::live {

// A device that is up, with an address and a route to the peer. One that has both for IPv4 and
// for IPv6 makes two links. It points into the Facts.
struct Link {
  int version() const { return address->local.version; }
  // Whether a new connection starts here.
  bool is_first() const { return routing->default_exits == std::set{device->index}; }
  // "eth1 (192.0.2.7)"
  std::string name() const { return device->name + " (" + address->local.text() + ")"; }

  const Device* device;
  const Address* address;
  const Routing* routing;
  const Route* route;
};

using Links = std::vector<Link>;

Links find_links(const Facts& facts, const Intent& intent);

// Says which were found, and why other devices do not count.
void describe_links(const Facts& facts, const Intent& intent, const Links& links,
                    Findings& findings);

int count_links(const Links& links, int version);
bool is_link(const Links& links, const Device& device);
std::string names_of(const Links& links);

// Null if the address has none. An endpoint with a port is a listener, and does not count.
const Endpoint* endpoint_of(const Facts& facts, const IpAddress& address);

}  // namespace cbbr::live
