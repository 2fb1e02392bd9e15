// SPDX-License-Identifier: GPL-2.0
// What `doctor` knows about a machine. Plain data: gather.h fills it in, diagnose.h judges it.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "support/ip_address.h"

namespace cbbr::live {

// The two lines of MPTCP. kOutOfTree is multipath-tcp.org's, of which v0.94 is one release.
enum class Stack : std::uint8_t { kNone, kOutOfTree, kMainline };

enum class ModuleState : std::uint8_t { kAbsent, kInstalled, kLoaded };

struct Kernel {
  std::string release;
  Stack stack = Stack::kNone;
  bool loads_modules = true;
  bool demands_signatures = false;
  bool has_hook_series = false;
  ModuleState cbbr = ModuleState::kAbsent;
  ModuleState arp = ModuleState::kAbsent;
  std::map<std::string, std::string> parameters = {};  // By "module.name".
  std::map<std::string, std::string> sysctls = {};     // Only those that this namespace has.
};

// Those that a subflow could use: neither tentative nor confined to the link or the host.
struct Address {
  IpAddress local;
  Prefix network;
  bool is_fleeting = false;  // Temporary or deprecated.
};

// Never a loopback device.
struct Device {
  int index = 0;
  std::string name;
  unsigned flags = 0;  // IFF_*
  // The values in effect, which conf/all has a say in.
  int rp_filter = 0;
  bool answers_arp_for_others = true;
  std::vector<Address> addresses = {};
};

// A route with several next hops appears once for each.
struct Route {
  Prefix prefix;
  std::uint32_t table = 0;
  int device = 0;
  std::optional<IpAddress> gateway = {};
};

// How the machine would reach one destination.
struct Routing {
  IpAddress destination;
  std::vector<Route> routes = {};  // All that cover it, from every table.
  // The devices that the kernel picks, by source address, and for a socket without one.
  std::map<IpAddress, std::set<int>> exits = {};
  std::set<int> default_exits = {};
  bool has_rules = true;                                 // CONFIG_IP_MULTIPLE_TABLES
  std::map<IpAddress, std::uint32_t> source_rules = {};  // Plain "from ADDRESS lookup TABLE".
  std::set<std::uint32_t> tables_in_use = {};
};

struct Endpoint {
  int id = 0;
  IpAddress address;
  unsigned flags = 0;  // MPTCP_PM_ADDR_FLAG_*
  int device = 0;      // 0 if it names none.
  int port = 0;
};

// Mainline's in-kernel path manager.
struct PathManager {
  std::vector<Endpoint> endpoints = {};
  int subflows = 0;
  int add_addr_accepted = 0;
};

struct Facts {
  Kernel kernel;
  std::vector<Device> devices = {};
  std::vector<Routing> routings = {};  // At most one for each IP version.
  PathManager path_manager = {};
  // What v0.94's fullmesh path manager has taken up, if it is loaded.
  std::optional<std::set<IpAddress>> fullmesh_addresses = {};
};

}  // namespace cbbr::live
