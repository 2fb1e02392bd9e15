// SPDX-License-Identifier: GPL-2.0
#include "torture/path_rig.h"

#include <thread>

#include "support/error.h"
#include "topology/device.h"
#include "topology/mptcp_stack.h"
#include "topology/routing.h"
#include "topology/settings.h"
#include "topology/v094_flags.h"

namespace cbbr::torture {

namespace {

constexpr std::chrono::milliseconds kClosingTime(200);

// Makes addresses behave as IPv4's do.
void tame_ipv6() {
  set_sysctl("net.ipv6.conf.default.accept_dad", "0");
  set_sysctl("net.ipv6.conf.default.keep_addr_on_down", "1");
}

std::string device(int path) { return host_device(path - 1); }

// Slow, because a guest pays for each packet; unequal, so that the scheduler has a choice.
// The queue must never fill. TCP spins on a full one that holds a packet which it wants to
// retransmit, and a virtual clock stands still meanwhile, so the queue would never drain.
std::string netem_line(int path, const std::string& netem) {
  return fmt::format("qdisc replace dev {} root netem limit 100000 delay {}ms rate 6mbit {}",
                     device(path), 2 + 3 * path, netem);
}

}  // namespace

PathRig::PathRig(const RigOptions& options)
    : Rig(options.ipv6 ? 6 : 4, options.checksums), options_(options) {
  select_scheduler(options.scheduler);
  for (const Host* host : {&client_, &server_}) {
    if (is_ipv6()) host->space.inside(tame_ipv6);
  }
  if (options.middleboxes) middle_.emplace();
  for (int path = 1; path <= options.paths; ++path) {
    lay_cable(path, middle_ ? &*middle_ : nullptr);
    server_.ip.run({add_address(server_address(), device(path)),
                    fmt::format("link set {} up", device(path)),
                    fmt::format("route add {} dev {}", client_address(path), device(path))});
    client_.ip.run({fmt::format("rule add from {} table {}", client_address(path), path),
                    fmt::format("link set {} up", device(path))});
    set_address(path, true);
    shape(path, "");
  }
  if (is_v094()) settle();
}

// Sockets that lose their network while closing would hold the modules for minutes.
PathRig::~PathRig() {
  for (const Host* host : {&client_, &server_}) {
    const NetNamespace::Visit visit(host->space);
    for (const std::string name : {"orphan_retries", "retries2", "syn_retries", "fin_timeout"}) {
      set_sysctl("net.ipv4.tcp_" + name, "1");
    }
  }
  std::this_thread::sleep_for(kClosingTime);
}

std::string PathRig::client_address(int path) const {
  return cbbr::client_address(ip_version(), path - 1);
}

std::string PathRig::route(int path) const {
  const std::string line = fmt::format("route replace {} dev {}", server_address(), device(path));
  if (!options_.slow_timeouts) return line;
  return fmt::format("{} rto_min {}s", line, kSlowTimeout.count());
}

void PathRig::select_scheduler(const std::string& name) const {
  for (const Host* host : {&client_, &server_}) set_sysctl(host->space, scheduler_sysctl(), name);
}

void PathRig::lay_cable(int path, Host* middle) {
  if (middle == nullptr) return client_.plug(device(path), server_, device(path));

  const std::string left = fmt::format("left{}", path);
  const std::string right = fmt::format("right{}", path);
  client_.plug(device(path), *middle, left);
  server_.plug(device(path), *middle, right);
  middle->ip.run({"link set " + left + " up", "link set " + right + " up"});
  middle->space.inside([&] { middleboxes_.emplace_back(left, right); });
}

void PathRig::add_routes(int path, const std::string& attributes) {
  client_.ip.run(
      {fmt::format("{} table {}{}", route(path), path, attributes),
       fmt::format("{} src {} metric {}{}", route(path), client_address(path), path, attributes)});
}

void PathRig::shape(int path, const std::string& netem) {
  client_.tc.run({netem_line(path, netem)});
  shape_acks(path, netem);
}

void PathRig::shape_acks(int path, const std::string& netem) {
  server_.tc.run({netem_line(path, netem)});
}

void PathRig::set_link(int path, bool up) {
  client_.ip.run({fmt::format("link set {} {}", device(path), up ? "up" : "down")});
  if (up) add_routes(path);
}

void PathRig::set_address(int path, bool present) {
  if (!present) {
    client_.ip.run(delete_endpoint(path));
    return client_.ip.run({fmt::format("address delete {}/{} dev {}", client_address(path),
                                       is_ipv6() ? 128 : 32, device(path))});
  }
  client_.ip.run({add_address(client_address(path), device(path))});
  add_routes(path);
  client_.ip.run(add_endpoint({path, client_address(path), device(path)}));
}

void PathRig::set_mtu(int path, int bytes) {
  const std::string line = fmt::format("link set {} mtu {}", device(path), bytes);
  client_.ip.run({line});
  server_.ip.run({line});
}

void PathRig::set_backup(int path, bool backup) {
  if (is_v094()) {
    const NetNamespace::Visit visit(client());
    return set_device_flags(device(path), backup ? kMultipathBackup : 0, kMultipathBackup);
  }
  client_.ip.run({fmt::format("mptcp endpoint change {} {}", client_address(path),
                              backup ? "backup" : "nobackup")});
}

void PathRig::set_route_congestion_control(int path, const std::string& name) {
  add_routes(path, " congctl " + name);
}

}  // namespace cbbr::torture
