// SPDX-License-Identifier: GPL-2.0
#include "torture/rig.h"

#include "support/error.h"
#include "topology/device.h"
#include "torture/stack.h"

namespace cbbr::torture {

namespace {

constexpr unsigned kV094BackupFlag = 0x100000;
// A connection that starts before v0.94 has noticed its address never gets a second subflow.
constexpr std::chrono::milliseconds kFullmeshDelay(700);
constexpr std::chrono::milliseconds kClosingTime(200);

// Makes addresses behave as IPv4's do.
void tame_ipv6() {
  set_sysctl("net.ipv6.conf.default.accept_dad", "0");
  set_sysctl("net.ipv6.conf.default.keep_addr_on_down", "1");
}

std::string device(int path) { return fmt::format("path{}", path); }

// Slow, because a guest pays for each packet; unequal, so that the scheduler has a choice.
std::string netem_line(int path, const std::string& netem) {
  return fmt::format("qdisc replace dev {} root netem limit 200 delay {}ms rate 6mbit {}",
                     device(path), 2 + 3 * path, netem);
}

}  // namespace

Rig::Rig(const RigOptions& options)
    : options_(options), client_(options.ipv6 ? 6 : 4), server_(options.ipv6 ? 6 : 4) {
  set_mptcp_defaults();
  for (const Host* host : {&client_, &server_}) {
    if (is_ipv6()) host->space.inside(tame_ipv6);
  }
  if (options.middleboxes) middle_.emplace();
  for (int path = 1; path <= options.paths; ++path) {
    lay_cable(path, middle_ ? &*middle_ : nullptr);
    server_.ip.run({add_address(server_address(), path),
                    fmt::format("link set {} up", device(path)),
                    fmt::format("route add {} dev {}", client_address(path), device(path))});
    client_.ip.run({fmt::format("rule add from {} table {}", client_address(path), path),
                    fmt::format("link set {} up", device(path))});
    set_address(path, true);
    shape(path, "");
  }
  if (is_v094()) std::this_thread::sleep_for(kFullmeshDelay);
}

// Sockets that lose their network while closing would hold the modules for minutes.
Rig::~Rig() {
  for (const Host* host : {&client_, &server_}) {
    const NetNamespace::Visit visit(host->space);
    for (const std::string name : {"orphan_retries", "retries2", "syn_retries", "fin_timeout"}) {
      set_sysctl("net.ipv4.tcp_" + name, "1");
    }
  }
  std::this_thread::sleep_for(kClosingTime);
}

void Rig::set_mptcp_defaults() {
  select_scheduler(options_.scheduler);
  if (is_v094()) {
    set_sysctl("net.mptcp.mptcp_enabled", "1");
    set_sysctl("net.mptcp.mptcp_path_manager", "fullmesh");
    set_checksums(options_.checksums);
    return;
  }
  for (Host* host : {&client_, &server_}) {
    host->ip.run({"mptcp limits set subflows 8"});
    host->space.inside([&] {
      set_checksums(options_.checksums);
      // Else a few lost SYNs would turn MPTCP off for the rest of the trial.
      set_sysctl("net.mptcp.blackhole_timeout", "0");
    });
  }
}

std::string Rig::server_address() const { return is_ipv6() ? "fd00:1::1" : "10.1.0.1"; }

std::string Rig::client_address(int path) const {
  return is_ipv6() ? fmt::format("fd00:0:{}::1", path) : fmt::format("10.0.{}.1", path);
}

std::string Rig::add_address(const std::string& address, int path) const {
  return fmt::format("address add {} dev {}{}", address, device(path), is_ipv6() ? " nodad" : "");
}

std::string Rig::route(int path) const {
  const std::string line = fmt::format("route replace {} dev {}", server_address(), device(path));
  if (!options_.slow_timeouts) return line;
  return fmt::format("{} rto_min {}s", line, kSlowTimeout.count());
}

void Rig::select_scheduler(const std::string& name) const {
  if (is_v094()) return set_scheduler(name);
  for (const Host* host : {&client_, &server_}) host->space.inside([&] { set_scheduler(name); });
}

void Rig::lay_cable(int path, Host* middle) {
  const auto cable = [&](Host& host, const Host& peer, const std::string& peer_device) {
    host.ip.run({fmt::format("link add {} type veth peer name {} netns {}", device(path),
                             peer_device, peer.holder.pid())});
  };
  if (middle == nullptr) return cable(client_, server_, device(path));

  const std::string left = fmt::format("left{}", path);
  const std::string right = fmt::format("right{}", path);
  cable(client_, *middle, left);
  cable(server_, *middle, right);
  middle->ip.run({"link set " + left + " up", "link set " + right + " up"});
  middle->space.inside([&] { middleboxes_.emplace_back(left, right); });
}

void Rig::add_routes(int path, const std::string& attributes) {
  client_.ip.run(
      {fmt::format("{} table {}{}", route(path), path, attributes),
       fmt::format("{} src {} metric {}{}", route(path), client_address(path), path, attributes)});
}

void Rig::shape(int path, const std::string& netem) {
  client_.tc.run({netem_line(path, netem)});
  shape_acks(path, netem);
}

void Rig::shape_acks(int path, const std::string& netem) {
  server_.tc.run({netem_line(path, netem)});
}

void Rig::set_link(int path, bool up) {
  client_.ip.run({fmt::format("link set {} {}", device(path), up ? "up" : "down")});
  if (up) add_routes(path);
}

// v0.94 watches the addresses itself; mainline has to be told.
void Rig::set_address(int path, bool present) {
  if (!present) {
    if (!is_v094()) client_.ip.run({fmt::format("mptcp endpoint delete id {}", path)});
    return client_.ip.run({fmt::format("address delete {}/{} dev {}", client_address(path),
                                       is_ipv6() ? 128 : 32, device(path))});
  }
  client_.ip.run({add_address(client_address(path), path)});
  add_routes(path);
  if (is_v094()) return;
  client_.ip.run({fmt::format("mptcp endpoint add {} id {} dev {} subflow", client_address(path),
                              path, device(path))});
}

void Rig::set_mtu(int path, int bytes) {
  const std::string line = fmt::format("link set {} mtu {}", device(path), bytes);
  client_.ip.run({line});
  server_.ip.run({line});
}

void Rig::set_backup(int path, bool backup) {
  if (is_v094()) {
    const NetNamespace::Visit visit(client());
    return set_device_flags(device(path), backup ? kV094BackupFlag : 0, kV094BackupFlag);
  }
  client_.ip.run({fmt::format("mptcp endpoint change {} {}", client_address(path),
                              backup ? "backup" : "nobackup")});
}

void Rig::set_route_congestion_control(int path, const std::string& name) {
  add_routes(path, " congctl " + name);
}

}  // namespace cbbr::torture
