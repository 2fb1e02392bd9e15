// SPDX-License-Identifier: GPL-2.0
// A TCP or MPTCP connection as a capture shows it, and its subflows.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "analysis/data_stream.h"
#include "analysis/echo_timer.h"
#include "analysis/mptcp_key.h"
#include "analysis/packet.h"
#include "analysis/sighting_filter.h"
#include "analysis/subflow_stream.h"

namespace cbbr {

// The two hosts, named for their parts in the connection's first handshake. Arrays of two are
// indexed by them, and a stream by the host that sends it.
inline constexpr size_t kClient = 0;
inline constexpr size_t kServer = 1;

constexpr size_t peer_of(size_t host) { return 1 - host; }

struct CapturedConnection {
  CapturedConnection(const TcpEndpoint& client, const TcpEndpoint& server, MeasuredSpan span)
      : endpoints{client, server}, streams{DataStream(span), DataStream(span)} {}

  std::array<TcpEndpoint, 2> endpoints;
  std::array<DataStream, 2> streams;
  // A later connection of a series adds to the first one's streams, from these offsets.
  CapturedConnection* first_of_series = nullptr;
  std::array<int64_t, 2> first_offsets = {};
  double start_s = 0;
  double last_packet_s = 0;

  std::optional<int> mptcp_version;  // What the SYN offered, until the connection falls back.
  std::array<std::optional<KeyDigest>, 2> keys;
  bool fell_back = false;
  bool stray_subflow = false;  // MPTCP, but the capture lacks the handshake that tells of what.
  bool joins_unknown = false;  // A stray that began with MP_JOIN.
  bool has_unknown_siblings = false;  // A stray that carries only a part of the data.
  bool began_earlier = false;         // Than the capture.
  bool options_cut_short = false;

  // Nothing is known of where and how a user's capture was taken. The testbed's own show each
  // packet once, at its receiver.
  bool from_user = false;
  std::array<bool, 2> heard = {};  // Only for those of a user.
  uint64_t packets_seen_again = 0;

  void continue_series(CapturedConnection& first);
  DataStream& stream(size_t sender) {
    return (first_of_series == nullptr ? streams : first_of_series->streams)[sender];
  }

  // One connection that is plain TCP makes its whole series so.
  void leave_mptcp();

  int64_t bytes_from(size_t sender) const {
    return from_user ? streams[sender].known_bytes() : streams[sender].payload_bytes();
  }
  size_t busier_sender() const {
    return bytes_from(kServer) > bytes_from(kClient) ? kServer : kClient;
  }
  int64_t known_bytes() const { return bytes_from(busier_sender()); }

  std::optional<size_t> only_host_heard() const {
    if (heard[kClient] == heard[kServer]) return std::nullopt;
    return heard[kClient] ? kClient : kServer;
  }
};

class CapturedSubflow {
 public:
  enum class Kind : std::uint8_t {
    kFirst,
    kJoined,
    kUnderWay,  // It began before the capture did.
  };

  CapturedSubflow(CapturedConnection& connection, const std::array<TcpEndpoint, 2>& endpoints,
                  const Route& route, Kind kind);

  void on_packet(const TcpPacket& packet);

  // The capturing host only passes it on, so a packet that leaves there did not start there.
  void set_forwarded() { forwarded_ = true; }

  // A packet of the capture at the sender, before any that was captured later elsewhere.
  void on_departure(const TcpPacket& packet);

  // Whether this SYN opens another connection between the same ports.
  bool is_replaced_by(const TcpPacket& syn) const { return syn.sequence != opening_sequence_; }

  CapturedConnection& connection() const { return *connection_; }

 private:
  struct SentMapping {
    ByteRange subflow;
    int64_t shift = 0;  // From a subflow offset to a data offset.
  };

  size_t sender_of(const TcpPacket& packet) const {
    return packet.source == endpoints_[kClient] ? kClient : kServer;
  }
  void record_departures();
  std::optional<SentMapping> sent_mapping(const TcpOptions& options, size_t sender) const;
  bool admit_from_user(const TcpPacket& packet, size_t sender);
  void on_syn(const TcpPacket& packet, size_t sender);
  void on_established(const TcpPacket& packet);
  void locate_by_timing(double established_s);
  void watch_stray(const TcpOptions& options, size_t sender);
  void learn_key(const TcpOptions& options, size_t sender);
  void use_plain_tcp(double now_s);
  void read_mapping(const TcpPacket& packet, size_t sender);
  int64_t data_offset(uint32_t data_sequence, size_t sender) const;
  void time_round_trip(const TcpPacket& packet, size_t sender, bool prompt);
  void record_rtt(double now_s, size_t near, double rtt_s);

  CapturedConnection* connection_;
  std::array<TcpEndpoint, 2> endpoints_;
  Kind kind_;
  bool needs_locating_;  // It is yet to tell beside which host the capture was taken.
  bool forwarded_ = false;
  std::array<SubflowStream, 2> streams_;
  std::array<EchoTimer, 2> timers_;
  std::array<SightingFilter, 2> sightings_;
  std::array<std::optional<uint32_t>, 2> stray_shifts_;  // From subflow to data sequence.
  std::optional<uint32_t> opening_sequence_;
  std::optional<double> syn_s_;
  std::optional<double> syn_ack_s_;
  std::optional<double> syn_echo_s_;  // Kept until it is known where the capture was taken.
  size_t accepting_host_ = kServer;
  bool established_ = false;
  bool plain_tcp_ = false;
  std::array<bool, 2> mptcp_confirmed_{};  // The host has sent a mapping.
  // A client sends data before the handshake's end, which gives its numbers a meaning, has arrived.
  std::vector<TcpPacket> early_departures_;
  std::array<SentMapping, 2> sent_mappings_;  // The highest in the capture at the sender.
};

}  // namespace cbbr
