// SPDX-License-Identifier: GPL-2.0
#include "analysis/connection_table.h"

#include <algorithm>
#include <bit>
#include <set>
#include <string_view>
#include <vector>

namespace cbbr {

size_t ConnectionTable::PairHash::operator()(const EndpointPair& pair) const {
  static_assert(std::has_unique_object_representations_v<TcpEndpoint>);
  const auto bytes = std::bit_cast<std::array<char, sizeof pair>>(pair);
  return std::hash<std::string_view>{}({bytes.data(), bytes.size()});
}

void ConnectionTable::add(const TcpPacket& packet) {
  const auto [low, high] = std::minmax(packet.source, packet.destination);
  const EndpointPair key{low, high};
  auto found = subflows_.find(key);
  if (found == subflows_.end() ||
      (packet.syn && !packet.ack && found->second.is_replaced_by(packet))) {
    if (packet.rst || (from_user_ && is_translated(key, packet))) return;
    if (connections_.size() >= kMostConnections) forget_minor_connections();
    found = subflows_.insert_or_assign(key, open_subflow(packet)).first;
  }
  found->second.on_packet(packet);
  if (packet.options.sender_key) register_tokens(found->second.connection());
}

void ConnectionTable::add_departure(const TcpPacket& packet) {
  const auto [low, high] = std::minmax(packet.source, packet.destination);
  const auto found = subflows_.find({low, high});
  if (found != subflows_.end()) found->second.on_departure(packet);
}

// A host that does NAT shows a connection under two pairs of addresses. The one with which the SYN
// came in is kept.
bool ConnectionTable::is_translated(const EndpointPair& key, const TcpPacket& packet) {
  if (!packet.syn || packet.ack) return translated_.contains(key);
  const std::pair identity(packet.sequence,
                           packet.options.timestamps.value_or(TcpTimestamps{}).value);
  if (!packet.outgoing) {
    if (incoming_syns_.size() >= kMostConnections) incoming_syns_.clear();
    incoming_syns_[identity] = key;
  } else if (const auto syn = incoming_syns_.find(identity); syn != incoming_syns_.end()) {
    const auto original = subflows_.find(syn->second);
    if (original != subflows_.end()) original->second.set_forwarded();
    translated_.insert(key);
  }
  return packet.outgoing && translated_.contains(key);
}

CapturedSubflow ConnectionTable::open_subflow(const TcpPacket& packet) {
  using Kind = CapturedSubflow::Kind;
  const bool opens = packet.syn && !packet.ack;
  const EndpointPair forward{packet.source, packet.destination};
  const EndpointPair backward{packet.destination, packet.source};

  const auto owner =
      opens && packet.options.join_token ? tokens_.find(*packet.options.join_token) : tokens_.end();
  if (owner != tokens_.end()) {
    const EndpointPair& endpoints = owner->second.host == kServer ? forward : backward;
    return {*owner->second.connection, endpoints, route_of(endpoints), Kind::kJoined};
  }

  // Without a SYN to go by, the server is the likelier to have the lower port.
  const bool from_client = packet.syn ? opens : packet.source.port > packet.destination.port;
  const EndpointPair& endpoints = from_client ? forward : backward;
  CapturedConnection& connection =
      connections_.emplace_back(endpoints[kClient], endpoints[kServer], span_);
  connection.start_s = packet.time_s;
  connection.from_user = from_user_;
  connection.began_earlier = !packet.syn;
  connection.joins_unknown = opens && packet.options.join_token;
  apply_known_ports(connection, packet);
  return {connection, endpoints, route_of(endpoints), opens ? Kind::kFirst : Kind::kUnderWay};
}

void ConnectionTable::apply_known_ports(CapturedConnection& connection, const TcpPacket& packet) {
  const uint16_t port = connection.endpoints[kServer].port;
  if (ports_.at_sender.contains(port)) {
    for (DataStream& stream : connection.streams) stream.set_captured_at_sender();
  }
  const bool starts_connection = packet.syn && !packet.ack && !packet.options.join_token;
  if (!starts_connection || !ports_.series.contains(port)) return;
  const auto [first, is_first] = first_of_series_.try_emplace(port, &connection);
  if (!is_first) connection.continue_series(*first->second);
}

Route ConnectionTable::route_of(const EndpointPair& endpoints) const {
  if (const auto path = find_path_(endpoints[kClient], endpoints[kServer])) return {.path = path};
  return {std::nullopt, endpoints[kClient].address, endpoints[kServer].address};
}

void ConnectionTable::register_tokens(CapturedConnection& connection) {
  for (const size_t host : {kClient, kServer}) {
    if (const auto& key = connection.keys[host]) tokens_[key->token] = {&connection, host};
  }
}

void ConnectionTable::forget_minor_connections() {
  std::vector<const CapturedConnection*> ranked;
  for (const CapturedConnection& connection : connections_) ranked.push_back(&connection);
  std::set<const CapturedConnection*> kept;
  const auto keep_top = [&](auto score) {
    const auto last = ranked.begin() + kMostConnections / 4;
    std::ranges::nth_element(ranked, last, std::greater{}, score);
    kept.insert(ranked.begin(), last);
  };
  keep_top(&CapturedConnection::known_bytes);
  keep_top(&CapturedConnection::last_packet_s);
  for (const auto& [port, first] : first_of_series_) kept.insert(first);

  std::erase_if(subflows_,
                [&](const auto& entry) { return !kept.contains(&entry.second.connection()); });
  std::erase_if(tokens_,
                [&](const auto& entry) { return !kept.contains(entry.second.connection); });
  connections_.remove_if([&](const auto& connection) { return !kept.contains(&connection); });
}

}  // namespace cbbr
