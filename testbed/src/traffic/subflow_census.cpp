// SPDX-License-Identifier: GPL-2.0
#include "traffic/subflow_census.h"

#include <arpa/inet.h>
#include <linux/inet_diag.h>
#include <linux/sock_diag.h>
#include <netinet/tcp.h>

#include <algorithm>

#include "support/error.h"
#include "support/ip_address.h"
#include "support/netlink.h"
#include "topology/shaping.h"

namespace cbbr {

namespace {

// The largest window that a SYN can offer.
constexpr std::uint64_t kFirstWindowBytes = 65535;

TcpSocket parse_socket(const nlmsghdr& reply) {
  const auto& info = *static_cast<const inet_diag_msg*>(mnl_nlmsg_get_payload(&reply));
  const int version = info.idiag_family == AF_INET ? 4 : 6;
  TcpSocket socket = {.local_address = IpAddress::from_bytes(version, info.id.idiag_src).text(),
                      .local_port = ntohs(info.id.idiag_sport),
                      .remote_address = IpAddress::from_bytes(version, info.id.idiag_dst).text(),
                      .remote_port = ntohs(info.id.idiag_dport),
                      .established = info.idiag_state == TCP_ESTABLISHED,
                      .cc = {}};
  const mnl_attr_cb_t take = [](const nlattr* attribute, void* data) {
    auto& found = *static_cast<TcpSocket*>(data);
    if (mnl_attr_get_type(attribute) == INET_DIAG_CONG) found.cc = mnl_attr_get_str(attribute);
    if (mnl_attr_get_type(attribute) == INET_DIAG_MEMINFO) {
      found.queued_memory =
          static_cast<const inet_diag_meminfo*>(mnl_attr_get_payload(attribute))->idiag_wmem;
    }
    return MNL_CB_OK;
  };
  mnl_attr_parse(&reply, sizeof info, take, &socket);
  return socket;
}

}  // namespace

std::vector<TcpSocket> list_tcp_sockets(int ip_version) {
  NetlinkRequest request(NETLINK_SOCK_DIAG, SOCK_DIAG_BY_FAMILY, NLM_F_DUMP);
  auto& query = request.add_header<inet_diag_req_v2>();
  query.sdiag_family = ip_version == 4 ? AF_INET : AF_INET6;
  query.sdiag_protocol = IPPROTO_TCP;
  query.idiag_ext = 1 << (INET_DIAG_CONG - 1) | 1 << (INET_DIAG_MEMINFO - 1);
  query.idiag_states = 1 << TCP_ESTABLISHED | 1 << TCP_FIN_WAIT1 | 1 << TCP_CLOSE_WAIT |
                       1 << TCP_LAST_ACK | 1 << TCP_CLOSING;
  std::vector<TcpSocket> sockets;
  request.send("cannot list sockets (CONFIG_INET_DIAG)",
               [&](const nlmsghdr& reply) { sockets.push_back(parse_socket(reply)); });
  return sockets;
}

void SubflowCensus::record(Node host, const std::vector<TcpSocket>& sockets) {
  const bool at_client = host == Node::kClient;
  std::map<std::pair<std::uint16_t, int>, int> counts;
  for (const TcpSocket& socket : sockets) {
    const std::uint16_t port = at_client ? socket.remote_port : socket.local_port;
    const auto flow = std::ranges::find(flows_, port, &FlowPlan::port);
    if (!socket.established || flow == flows_.end() || sender_of(setup_, *flow) != host) continue;
    const std::string& address = at_client ? socket.local_address : socket.remote_address;
    for (int path = 0; path < std::ssize(setup_.paths); ++path) {
      if (address != client_address(setup_.ip_version, path)) continue;
      const std::pair key(port, path);
      Sighting& sighting = sightings_[key];
      sighting.cc = socket.cc;
      sighting.most_at_once = std::max(sighting.most_at_once, ++counts[key]);
    }
  }
}

// A v0.94 client that sends nothing opens further subflows only after a whole window of data.
void SubflowCensus::note_received(const FlowPlan& flow, std::uint64_t bytes, MptcpStack stack) {
  const Workload& workload = setup_.workload;
  const bool client_is_silent = sender_of(setup_) == Node::kServer && workload.request_bytes == 0;
  if (flow.series) bytes = static_cast<std::uint64_t>(workload.size_bytes);
  if (stack == MptcpStack::kV094 && client_is_silent && bytes <= kFirstWindowBytes) {
    too_short_to_join_.insert(flow.port);
  }
}

// A path that starts dead need never be joined: that is up to the path manager. Of a series, only
// the last connection is sure to live long enough for a join, and that may start at any time.
bool SubflowCensus::must_join(const FlowPlan& flow, int path) const {
  if (flow.background || !passes_packets(setup_, path, flow.start_s)) return false;
  if (path != flow.first_path && too_short_to_join_.contains(flow.port)) return false;
  return !flow.series || std::ranges::all_of(change_times(setup_), [&](double time_s) {
    return passes_packets(setup_, path, time_s) && passes_packets(setup_, flow.first_path, time_s);
  });
}

// Many connections fill a queue so that a few of them lose their SYN again and again.
bool SubflowCensus::most_have_joined(int path) const {
  const auto joined = std::ranges::count_if(flows_, [&](const FlowPlan& flow) {
    return !flow.background && sightings_.contains({flow.port, path});
  });
  return 2 * joined > std::ranges::count(flows_, false, &FlowPlan::background);
}

std::vector<int> SubflowCensus::missing_paths(const FlowPlan& flow) const {
  std::vector<int> missing;
  for (const int path : flow.paths) {
    if (!sightings_.contains({flow.port, path}) && must_join(flow, path)) missing.push_back(path);
  }
  return missing;
}

bool SubflowCensus::complete() const {
  return std::ranges::all_of(flows_,
                             [&](const FlowPlan& flow) { return missing_paths(flow).empty(); });
}

void SubflowCensus::verify() const {
  for (const FlowPlan& flow : flows_) {
    for (const int path : missing_paths(flow)) {
      if (most_have_joined(path)) continue;
      fail("{} never had a subflow on path {}: it fell back to TCP, or the join failed", flow.name,
           path + 1);
    }
    for (const auto& [key, sighting] : sightings_) {
      const auto [port, path] = key;
      if (port != flow.port) continue;
      if (sighting.cc != flow.cc) {
        fail("{} ran {} instead of {} on path {}", flow.name, sighting.cc, flow.cc, path + 1);
      }
      // After a link has been down, the server may still hold the old subflow beside the new one.
      // So may one end of a series, while the other has gone on to the next connection.
      const bool was_down = std::ranges::any_of(setup_.paths[path].link.steps,
                                                [](const Step& step) { return !step.shape.up; });
      const int allowed = static_cast<int>(std::ranges::count(flow.paths, path));
      if (sighting.most_at_once > allowed && (allowed == 0 || !(was_down || flow.series))) {
        fail("{} had {} subflows on path {} instead of {}", flow.name, sighting.most_at_once,
             path + 1, allowed);
      }
    }
  }
}

}  // namespace cbbr
