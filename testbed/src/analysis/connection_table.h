// SPDX-License-Identifier: GPL-2.0
// Sorts packets into subflows, and subflows into connections.
#pragma once

#include <array>
#include <functional>
#include <list>
#include <map>
#include <optional>
#include <set>
#include <unordered_map>
#include <utility>

#include "analysis/connection.h"

namespace cbbr {

// What is known beforehand of the connections to some server ports.
struct KnownPorts {
  std::set<uint16_t> series;     // They follow each other, and make one flow.
  std::set<uint16_t> at_sender;  // The capture was taken where their data starts.
};

class ConnectionTable {
 public:
  using PathFinder =
      std::function<std::optional<size_t>(const TcpEndpoint& client, const TcpEndpoint& server)>;

  // Past this number, connections that are neither among the largest nor recent are forgotten.
  static constexpr size_t kMostConnections = 4096;

  ConnectionTable(MeasuredSpan span, PathFinder find_path, KnownPorts ports, bool from_user)
      : span_(span),
        find_path_(std::move(find_path)),
        ports_(std::move(ports)),
        from_user_(from_user) {}

  void add(const TcpPacket& packet);

  // From a second capture, at the sender. Both captures' packets must come in order of time.
  void add_departure(const TcpPacket& packet);

  // In order of their first packets. The table is of no use afterwards.
  std::list<CapturedConnection> take_connections() { return std::move(connections_); }

 private:
  using EndpointPair = std::array<TcpEndpoint, 2>;

  struct PairHash {
    size_t operator()(const EndpointPair& pair) const;
  };

  struct TokenOwner {
    CapturedConnection* connection;
    size_t host;
  };

  bool is_translated(const EndpointPair& key, const TcpPacket& packet);
  CapturedSubflow open_subflow(const TcpPacket& packet);
  void apply_known_ports(CapturedConnection& connection, const TcpPacket& packet);
  Route route_of(const EndpointPair& endpoints) const;
  void register_tokens(CapturedConnection& connection);
  void forget_minor_connections();

  MeasuredSpan span_;
  PathFinder find_path_;
  KnownPorts ports_;
  bool from_user_;
  std::list<CapturedConnection> connections_;
  std::unordered_map<EndpointPair, CapturedSubflow, PairHash> subflows_;  // Lower endpoint first.
  std::map<uint32_t, TokenOwner> tokens_;
  std::map<uint16_t, CapturedConnection*> first_of_series_;  // By server port.
  // By their sequence number and timestamp, which NAT leaves alone.
  std::map<std::pair<uint32_t, uint32_t>, EndpointPair> incoming_syns_;
  std::set<EndpointPair> translated_;
};

}  // namespace cbbr
