// SPDX-License-Identifier: GPL-2.0
#include "torture/rig.h"

#include <sched.h>

#include "support/error.h"
#include "topology/device.h"
#include "torture/stack.h"

namespace cbbr::torture {

namespace {

constexpr unsigned kV094BackupFlag = 0x100000;
// A connection that starts before v0.94 has noticed its address never gets a second subflow.
constexpr std::chrono::milliseconds kFullmeshDelay(700);
constexpr std::chrono::milliseconds kClosingTime(200);

Process start_in_new_namespace() {
  const NetNamespace home(::getpid());
  const NetNamespace::Visit come_back(home);
  if (::unshare(CLONE_NEWNET) != 0) fail_errno("cannot make a network namespace");
  return Process({"sleep", "infinity"});
}

std::string device(int path) { return fmt::format("path{}", path); }
std::string client_address(int path) { return fmt::format("10.0.{}.1", path); }

std::string own_route(int path) {
  return fmt::format("route replace {} dev {} table {}", kServerAddress, device(path), path);
}

}  // namespace

Host::Host()
    : holder(start_in_new_namespace()),
      space(holder.pid()),
      ip(BatchTool::ip(space, 4)),
      tc(BatchTool::tc(space)) {
  ip.run({"link set lo up"});
}

Rig::Rig(const RigOptions& options) {
  set_mptcp_defaults(options);
  if (options.middleboxes) middle_.emplace();
  for (int path = 1; path <= kPaths; ++path) {
    lay_cable(path, middle_ ? &*middle_ : nullptr);
    server_.ip.run({fmt::format("address add {} dev {}", kServerAddress, device(path)),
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

void Rig::set_mptcp_defaults(const RigOptions& options) {
  select_scheduler(options.scheduler);
  if (is_v094()) {
    set_sysctl("net.mptcp.mptcp_enabled", "1");
    set_sysctl("net.mptcp.mptcp_path_manager", "fullmesh");
    set_checksums(options.checksums);
    return;
  }
  for (Host* host : {&client_, &server_}) {
    host->ip.run({"mptcp limits set subflows 8"});
    host->space.inside([&] {
      set_checksums(options.checksums);
      // Else a few lost SYNs would turn MPTCP off for the rest of the trial.
      set_sysctl("net.mptcp.blackhole_timeout", "0");
    });
  }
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

void Rig::add_routes(int path) {
  client_.ip.run(
      {own_route(path), fmt::format("route replace {} dev {} src {} metric {}", kServerAddress,
                                    device(path), client_address(path), path)});
}

// Slow, because a guest pays for each packet; unequal, so that the scheduler has a choice.
void Rig::shape(int path, const std::string& netem) {
  const std::string line =
      fmt::format("qdisc replace dev {} root netem limit 200 delay {}ms rate 6mbit {}",
                  device(path), 2 + 3 * path, netem);
  client_.tc.run({line});
  server_.tc.run({line});
}

void Rig::set_link(int path, bool up) {
  client_.ip.run({fmt::format("link set {} {}", device(path), up ? "up" : "down")});
  if (up) add_routes(path);
}

// v0.94 watches the addresses itself; mainline has to be told.
void Rig::set_address(int path, bool present) {
  const std::string address = fmt::format("{}/32 dev {}", client_address(path), device(path));
  if (!present) {
    if (!is_v094()) client_.ip.run({fmt::format("mptcp endpoint delete id {}", path)});
    return client_.ip.run({"address delete " + address});
  }
  client_.ip.run({"address add " + address});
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
  client_.ip.run({own_route(path) + " congctl " + name});
}

}  // namespace cbbr::torture
