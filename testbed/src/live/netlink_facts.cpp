// SPDX-License-Identifier: GPL-2.0
#include "live/netlink_facts.h"

#include <net/if.h>
#include <netinet/in.h>
// The kernel's headers leave out what the C library's have defined.
#include <linux/fib_rules.h>
#include <linux/genetlink.h>
#include <linux/mptcp.h>
#include <linux/rtnetlink.h>

#include <algorithm>
#include <cstring>
#include <span>

#include "support/error.h"
#include "support/netlink.h"

namespace cbbr::live {

namespace {

using Bytes = std::span<const char>;

// The attributes that follow a header, by type.
class Attributes {
 public:
  explicit Attributes(Bytes bytes) {
    const auto keep = [](const nlattr* attribute, void* self) {
      static_cast<Attributes*>(self)->payloads_[mnl_attr_get_type(attribute)] = {
          static_cast<const char*>(mnl_attr_get_payload(attribute)),
          mnl_attr_get_payload_len(attribute)};
      return MNL_CB_OK;
    };
    mnl_attr_parse_payload(bytes.data(), bytes.size(), keep, this);
  }

  bool has(int type) const { return payloads_.contains(type); }
  Bytes bytes(int type) const { return has(type) ? payloads_.at(type) : Bytes(); }

  template <typename Number = int>
  Number number(int type, Number otherwise = 0) const {
    if (bytes(type).size() == sizeof(Number))
      std::memcpy(&otherwise, bytes(type).data(), sizeof(Number));
    return otherwise;
  }

 private:
  std::map<int, Bytes> payloads_;
};

std::optional<IpAddress> address_in(Bytes bytes) {
  if (bytes.size() != sizeof(in_addr) && bytes.size() != sizeof(in6_addr)) return std::nullopt;
  return IpAddress::from_bytes(bytes.size() == sizeof(in_addr) ? 4 : 6, bytes.data());
}

// Calls `on_reply` with each reply's header and attributes.
template <typename Header, typename Handler>
void ask(NetlinkRequest& request, std::string_view subject, Handler on_reply) {
  request.send(fmt::format("cannot read {}", subject), [&](const nlmsghdr& reply) {
    const Bytes payload = {static_cast<const char*>(mnl_nlmsg_get_payload(&reply)),
                           mnl_nlmsg_get_payload_len(&reply)};
    on_reply(*reinterpret_cast<const Header*>(payload.data()),
             Attributes(payload.subspan(NLMSG_ALIGN(sizeof(Header)))));
  });
}

template <typename Header, typename Handler>
void dump(std::uint16_t type, const Header& header, std::string_view subject, Handler on_reply) {
  NetlinkRequest request(NETLINK_ROUTE, type, NLM_F_DUMP);
  request.add_header<Header>() = header;
  ask<Header>(request, subject, on_reply);
}

void add_address(const ifaddrmsg& header, const Attributes& attributes, Device& device) {
  // On a point-to-point link, IFA_ADDRESS is the other end's.
  const auto network = address_in(attributes.bytes(IFA_ADDRESS));
  const auto local = attributes.has(IFA_LOCAL) ? address_in(attributes.bytes(IFA_LOCAL)) : network;
  if (!local || header.ifa_scope >= RT_SCOPE_LINK || (header.ifa_flags & IFA_F_TENTATIVE)) return;
  device.addresses.push_back(
      {.local = *local,
       .network = {network.value_or(*local), header.ifa_prefixlen},
       .is_fleeting =
           local->version == 6 && (header.ifa_flags & (IFA_F_TEMPORARY | IFA_F_DEPRECATED)) != 0});
}

std::optional<IpAddress> gateway_in(const Attributes& attributes) {
  if (!attributes.has(RTA_VIA)) return address_in(attributes.bytes(RTA_GATEWAY));
  return address_in(attributes.bytes(RTA_VIA).subspan(sizeof(rtvia)));
}

// One for each next hop.
std::vector<Route> routes_in(const rtmsg& header, const Attributes& attributes) {
  if (header.rtm_type != RTN_UNICAST) return {};
  const IpAddress any = IpAddress::from_bytes(header.rtm_family == AF_INET ? 4 : 6, &in6addr_any);
  Route route = {
      .prefix = {address_in(attributes.bytes(RTA_DST)).value_or(any), header.rtm_dst_len},
      .table = attributes.number<std::uint32_t>(RTA_TABLE, header.rtm_table),
      .device = attributes.number(RTA_OIF),
      .gateway = gateway_in(attributes)};
  if (!attributes.has(RTA_MULTIPATH)) return {route};

  std::vector<Route> routes;
  for (Bytes hops = attributes.bytes(RTA_MULTIPATH); hops.size() >= sizeof(rtnexthop);) {
    const auto& hop = *reinterpret_cast<const rtnexthop*>(hops.data());
    route.device = hop.rtnh_ifindex;
    route.gateway = gateway_in(Attributes(hops.first(hop.rtnh_len).subspan(sizeof(hop))));
    routes.push_back(route);
    hops = hops.subspan(RTNH_ALIGN(hop.rtnh_len));
  }
  return routes;
}

// As `ip route get fibmatch`, which names all next hops and not just the one that a hash picks.
std::set<int> look_up_exits(const IpAddress& destination, const std::optional<IpAddress>& source) {
  NetlinkRequest request(NETLINK_ROUTE, RTM_GETROUTE, 0);
  auto& question = request.add_header<rtmsg>();
  question.rtm_family = destination.family();
  question.rtm_flags = RTM_F_FIB_MATCH;
  question.rtm_dst_len = destination.bits();
  mnl_attr_put(request.message(), RTA_DST, destination.bits() / 8, destination.bytes.data());
  if (source) {
    question.rtm_src_len = source->bits();
    mnl_attr_put(request.message(), RTA_SRC, source->bits() / 8, source->bytes.data());
  }
  std::set<int> exits;
  try {
    ask<rtmsg>(request, "a route", [&](const rtmsg& header, const Attributes& attributes) {
      for (const Route& route : routes_in(header, attributes)) exits.insert(route.device);
    });
  } catch (const Error&) {
    return {};  // The kernel answers "unreachable" with an error.
  }
  return exits;
}

void add_rule(const fib_rule_hdr& header, const Attributes& attributes, Routing& routing) {
  const auto table = attributes.number<std::uint32_t>(FRA_TABLE, header.table);
  routing.tables_in_use.insert(table);
  const auto source = address_in(attributes.bytes(FRA_SRC));
  const bool has_other_conditions =
      header.tos != 0 || (header.flags & FIB_RULE_INVERT) != 0 ||
      std::ranges::any_of(std::array{FRA_DST, FRA_FWMARK, FRA_IIFNAME, FRA_OIFNAME, FRA_UID_RANGE,
                                     FRA_IP_PROTO, FRA_SPORT_RANGE, FRA_DPORT_RANGE},
                          [&](int type) { return attributes.has(type); });
  if (source && header.src_len == source->bits() && header.action == FR_ACT_TO_TBL &&
      !has_other_conditions) {
    routing.source_rules.emplace(*source, table);
  }
}

NetlinkRequest generic_request(std::uint16_t family, std::uint8_t command, std::uint16_t flags) {
  NetlinkRequest request(NETLINK_GENERIC, family, flags);
  request.add_header<genlmsghdr>() = {.cmd = command, .version = 1, .reserved = 0};
  return request;
}

Endpoint endpoint_in(const Attributes& fields) {
  const int type =
      fields.has(MPTCP_PM_ADDR_ATTR_ADDR4) ? MPTCP_PM_ADDR_ATTR_ADDR4 : MPTCP_PM_ADDR_ATTR_ADDR6;
  return {.id = fields.number<std::uint8_t>(MPTCP_PM_ADDR_ATTR_ID),
          .address = address_in(fields.bytes(type)).value_or(IpAddress()),
          .flags = fields.number<unsigned>(MPTCP_PM_ADDR_ATTR_FLAGS),
          .device = fields.number(MPTCP_PM_ADDR_ATTR_IF_IDX),
          .port = fields.number<std::uint16_t>(MPTCP_PM_ADDR_ATTR_PORT)};
}

}  // namespace

std::vector<Device> read_devices() {
  std::vector<Device> devices;
  dump(RTM_GETLINK, ifinfomsg{}, "the devices",
       [&](const ifinfomsg& header, const Attributes& attributes) {
         if (header.ifi_flags & IFF_LOOPBACK) return;
         devices.push_back({.index = header.ifi_index,
                            .name = attributes.bytes(IFLA_IFNAME).data(),
                            .flags = header.ifi_flags});
       });
  dump(RTM_GETADDR, ifaddrmsg{}, "the addresses",
       [&](const ifaddrmsg& header, const Attributes& attributes) {
         const auto device =
             std::ranges::find(devices, static_cast<int>(header.ifa_index), &Device::index);
         if (device != devices.end()) add_address(header, attributes, *device);
       });
  return devices;
}

Routing read_routing(const IpAddress& destination, const std::vector<Device>& devices) {
  Routing routing = {.destination = destination};
  for (const Device& device : devices) {
    for (const Address& address : device.addresses) {
      if (address.local.version != destination.version) continue;
      routing.exits[address.local] = look_up_exits(destination, address.local);
    }
  }
  if (routing.exits.empty()) return routing;  // The kernel may well lack this version of IP.
  routing.default_exits = look_up_exits(destination, std::nullopt);

  rtmsg routes = {};
  routes.rtm_family = destination.family();
  dump(RTM_GETROUTE, routes, "the routes", [&](const rtmsg& header, const Attributes& attributes) {
    if (header.rtm_flags & RTM_F_CLONED) return;
    routing.tables_in_use.insert(attributes.number<std::uint32_t>(RTA_TABLE, header.rtm_table));
    for (const Route& route : routes_in(header, attributes)) {
      if (route.prefix.contains(destination)) routing.routes.push_back(route);
    }
  });

  fib_rule_hdr rules = {};
  rules.family = destination.family();
  try {
    dump(RTM_GETRULE, rules, "the rules",
         [&](const fib_rule_hdr& header, const Attributes& attributes) {
           add_rule(header, attributes, routing);
         });
  } catch (const Error&) {
    routing.has_rules = false;
  }
  return routing;
}

PathManager read_path_manager() {
  std::uint16_t family = 0;
  NetlinkRequest lookup = generic_request(GENL_ID_CTRL, CTRL_CMD_GETFAMILY, 0);
  mnl_attr_put_strz(lookup.message(), CTRL_ATTR_FAMILY_NAME, MPTCP_PM_NAME);
  ask<genlmsghdr>(lookup, "the path manager", [&](const genlmsghdr&, const Attributes& attributes) {
    family = attributes.number<std::uint16_t>(CTRL_ATTR_FAMILY_ID);
  });

  PathManager manager;
  NetlinkRequest limits = generic_request(family, MPTCP_PM_CMD_GET_LIMITS, 0);
  ask<genlmsghdr>(limits, "MPTCP's limits", [&](const genlmsghdr&, const Attributes& attributes) {
    manager.subflows = attributes.number(MPTCP_PM_ATTR_SUBFLOWS);
    manager.add_addr_accepted = attributes.number(MPTCP_PM_ATTR_RCV_ADD_ADDRS);
  });
  NetlinkRequest list = generic_request(family, MPTCP_PM_CMD_GET_ADDR, NLM_F_DUMP);
  ask<genlmsghdr>(list, "MPTCP's endpoints", [&](const genlmsghdr&, const Attributes& attributes) {
    manager.endpoints.push_back(endpoint_in(Attributes(attributes.bytes(MPTCP_PM_ATTR_ADDR))));
  });
  return manager;
}

}  // namespace cbbr::live
