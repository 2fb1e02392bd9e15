// SPDX-License-Identifier: GPL-2.0
// Two namespaces and three paths. The server's one address makes one subflow for each path.
//
//   client 10.0.N.1 pathN [netem] -- (middlebox) -- [netem] pathN 10.1.0.1 server
//
// With IPv6 they are fd00:0:N::1 and fd00:1::1.
#pragma once

#include <chrono>
#include <deque>
#include <optional>
#include <string>

#include "topology/rig.h"
#include "torture/middlebox.h"

namespace cbbr::torture {

constexpr int kPaths = 3;  // Numbered from 1.
constexpr std::chrono::seconds kSlowTimeout(60);

struct RigOptions {
  std::string scheduler;
  bool ipv6 = false;
  int paths = kPaths;
  bool checksums = false;
  bool middleboxes = false;
  bool slow_timeouts = false;  // The client's RTO is at least kSlowTimeout.
};

class PathRig : public Rig {
 public:
  explicit PathRig(const RigOptions& options);
  ~PathRig();

  void select_scheduler(const std::string& name) const;
  // `netem` is added to, or overrides, the path's own delay and rate.
  void shape(int path, const std::string& netem);
  // The same, from the server to the client only.
  void shape_acks(int path, const std::string& netem);
  void set_link(int path, bool up);
  void set_address(int path, bool present);
  void set_mtu(int path, int bytes);
  void set_backup(int path, bool backup);
  // For the client's subflows that are opened from now on.
  void set_route_congestion_control(int path, const std::string& name);

  int paths() const { return options_.paths; }
  Middlebox& middlebox(int path) { return middleboxes_.at(path - 1); }

 private:
  void lay_cable(int path, Host* middle);
  void add_routes(int path, const std::string& attributes = "");
  std::string client_address(int path) const;
  std::string route(int path) const;

  RigOptions options_;
  std::optional<Host> middle_;
  std::deque<Middlebox> middleboxes_;
};

}  // namespace cbbr::torture
