// SPDX-License-Identifier: GPL-2.0
// Two namespaces and three paths. The server's one address makes one subflow for each path.
//
//   client 10.0.N.1 pathN [netem] -- (middlebox) -- [netem] pathN 10.1.0.1 server
#pragma once

#include <deque>
#include <string>

#include "topology/batch_tool.h"
#include "torture/middlebox.h"

namespace cbbr::torture {

constexpr int kPaths = 3;  // Numbered from 1.
constexpr const char* kServerAddress = "10.1.0.1";

// A namespace that lasts as long as this object and the sockets in it.
struct Host {
  Host();

  Process holder;
  NetNamespace space;
  BatchTool ip;
  BatchTool tc;
};

struct RigOptions {
  std::string scheduler;
  bool checksums = false;
  bool middleboxes = false;
};

class Rig {
 public:
  explicit Rig(const RigOptions& options);
  ~Rig();

  void select_scheduler(const std::string& name) const;
  // `netem` is added to, or overrides, the path's own delay and rate.
  void shape(int path, const std::string& netem);
  void set_link(int path, bool up);
  void set_address(int path, bool present);
  void set_mtu(int path, int bytes);
  void set_backup(int path, bool backup);
  // For the client's subflows that are opened from now on.
  void set_route_congestion_control(int path, const std::string& name);

  Middlebox& middlebox(int path) { return middleboxes_.at(path - 1); }
  const NetNamespace& client() const { return client_.space; }
  const NetNamespace& server() const { return server_.space; }

 private:
  void lay_cable(int path, Host* middle);
  void add_routes(int path);
  void set_mptcp_defaults(const RigOptions& options);

  Host client_;
  Host server_;
  std::optional<Host> middle_;
  std::deque<Middlebox> middleboxes_;
};

}  // namespace cbbr::torture
