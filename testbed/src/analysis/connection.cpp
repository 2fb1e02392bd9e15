// SPDX-License-Identifier: GPL-2.0
#include "analysis/connection.h"

#include <algorithm>
#include <utility>

namespace cbbr {
namespace {

// A host beside the capture answers at least this many times sooner than the one far away.
constexpr double kNearHostRatio = 4;

// Far more than an initial window and its retransmissions.
constexpr size_t kMostEarlyDepartures = 256;

SubflowStream make_stream(DataStream& data, const Route& route) { return {data, data.path(route)}; }

}  // namespace

void CapturedConnection::continue_series(CapturedConnection& first) {
  first_of_series = &first;
  for (const size_t host : {kClient, kServer}) {
    first_offsets[host] = first.streams[host].continue_on_new_connection();
  }
}

void CapturedConnection::leave_mptcp() {
  for (CapturedConnection* connection : {this, first_of_series}) {
    if (connection == nullptr) continue;
    connection->fell_back |= connection->mptcp_version.has_value();
    connection->mptcp_version.reset();
  }
}

CapturedSubflow::CapturedSubflow(CapturedConnection& connection,
                                 const std::array<TcpEndpoint, 2>& endpoints, const Route& route,
                                 Kind kind)
    : connection_(&connection),
      endpoints_(endpoints),
      kind_(kind),
      needs_locating_(connection.from_user && kind != Kind::kJoined),
      streams_{make_stream(connection.stream(kClient), route),
               make_stream(connection.stream(kServer), route)} {}

void CapturedSubflow::on_packet(const TcpPacket& packet) {
  const size_t sender = sender_of(packet);
  const size_t receiver = peer_of(sender);
  connection_->last_packet_s = packet.time_s;
  // Without a handshake, only the mappings can tell of MPTCP and of other subflows.
  const bool may_hide_mapping =
      connection_->began_earlier && packet.payload_bytes > 0 && !packet.options.mapping;
  connection_->options_cut_short |= packet.options.cut_short && (packet.syn || may_hide_mapping);
  if (connection_->from_user && !admit_from_user(packet, sender)) return;
  if (packet.rst) return;

  const bool in_handshake = !established_ && kind_ != Kind::kUnderWay;
  if (packet.syn && in_handshake) {
    on_syn(packet, sender);
  } else if (!established_) {
    on_established(packet);
  }
  if (plain_tcp_) {
    if (packet.options.mptcp && !connection_->fell_back) watch_stray(packet.options, sender);
  } else if (!packet.syn) {
    learn_key(packet.options, sender);
    read_mapping(packet, sender);
  }

  record_departures();
  streams_[sender].on_sender_packet(packet);
  streams_[receiver].on_receiver_packet(packet);
  if (packet.options.data_ack && connection_->keys[receiver] && !plain_tcp_) {
    connection_->stream(receiver).on_ack(packet.time_s,
                                         data_offset(*packet.options.data_ack, receiver));
  }
  time_round_trip(packet, sender, in_handshake);
}

// Looks at what only a user's capture can hold. False for a packet that it has shown before.
bool CapturedSubflow::admit_from_user(const TcpPacket& packet, size_t sender) {
  if (packet.rst) {
    if (established_) streams_[peer_of(sender)].on_receiver_reset();
    return true;
  }
  // A packet that is only passed on shows first where it comes in.
  const bool is_first = !std::exchange(connection_->heard[sender], true);
  if (is_first && packet.outgoing && needs_locating_ && !forwarded_) {
    connection_->stream(sender).set_captured_at_sender();
    needs_locating_ = false;
  }
  if (packet.payload_bytes == 0 || !sightings_[sender].seen_before(packet)) return true;
  ++connection_->packets_seen_again;
  return false;
}

// A subflow that carries all of the data keeps one distance between its two sequence numbers.
void CapturedSubflow::watch_stray(const TcpOptions& options, size_t sender) {
  connection_->stray_subflow = true;
  if (!options.mapping || options.mapping->data_fin) return;
  const uint32_t shift = options.mapping->data_sequence - options.mapping->subflow_sequence;
  connection_->has_unknown_siblings |= stray_shifts_[sender].value_or(shift) != shift;
  stray_shifts_[sender] = shift;
}

void CapturedSubflow::on_departure(const TcpPacket& packet) {
  if (packet.payload_bytes == 0 || early_departures_.size() >= kMostEarlyDepartures) return;
  early_departures_.push_back(packet);
  record_departures();
}

void CapturedSubflow::record_departures() {
  if (!established_) return;
  for (const TcpPacket& packet : early_departures_) {
    const size_t sender = sender_of(packet);
    const int64_t begin = streams_[sender].offset_of(packet.sequence);
    const ByteRange bytes{begin, begin + packet.payload_bytes};
    SentMapping& highest = sent_mappings_[sender];
    const SentMapping mapping = plain_tcp_ ? SentMapping{bytes, connection_->first_offsets[sender]}
                                           : sent_mapping(packet.options, sender).value_or(highest);
    // A retransmission may come between packets that share a mapping.
    if (mapping.subflow.end >= highest.subflow.end) highest = mapping;
    const ByteRange mapped{std::max(bytes.begin, mapping.subflow.begin),
                           std::min(bytes.end, mapping.subflow.end)};
    connection_->stream(sender).on_departure(packet.time_s, mapped.shifted(mapping.shift));
  }
  early_departures_.clear();
}

std::optional<CapturedSubflow::SentMapping> CapturedSubflow::sent_mapping(const TcpOptions& options,
                                                                          size_t sender) const {
  if (options.first_data_length > 0) {
    return SentMapping{{0, options.first_data_length}, connection_->first_offsets[sender]};
  }
  if (!options.mapping || !connection_->keys[sender]) return std::nullopt;
  const DssMapping& mapping = *options.mapping;
  const int64_t length = mapping.length - (mapping.data_fin ? 1 : 0);
  if (length <= 0) return std::nullopt;
  const int64_t begin = streams_[sender].offset_of_relative(mapping.subflow_sequence);
  return SentMapping{{begin, begin + length}, data_offset(mapping.data_sequence, sender) - begin};
}

void CapturedSubflow::on_syn(const TcpPacket& packet, size_t sender) {
  (packet.ack ? syn_ack_s_ : syn_s_) = packet.time_s;
  accepting_host_ = packet.ack ? sender : peer_of(sender);
  if (!packet.ack) opening_sequence_ = packet.sequence;
  if (kind_ != Kind::kFirst) return;

  if (!packet.ack) {
    // Only version 0 has a key in the SYN. The version field misleads: v0.94 can put a 1 there,
    // and still hash as in version 0.
    connection_->mptcp_version.reset();
    if (packet.options.mp_capable) connection_->mptcp_version = packet.options.sender_key ? 0 : 1;
  }
  learn_key(packet.options, sender);
}

void CapturedSubflow::on_established(const TcpPacket& packet) {
  established_ = true;
  for (const size_t host : {kClient, kServer}) {
    streams_[host].path().add_subflow(format_endpoint(endpoints_[host]) + " > " +
                                      format_endpoint(endpoints_[peer_of(host)]));
  }
  if (kind_ != Kind::kJoined && (!connection_->keys[kServer] || !connection_->mptcp_version)) {
    use_plain_tcp(packet.time_s);
  }
  if (needs_locating_) locate_by_timing(packet.time_s);
  if (syn_echo_s_) record_rtt(packet.time_s, peer_of(accepting_host_), *syn_echo_s_);
}

void CapturedSubflow::locate_by_timing(double established_s) {
  if (!syn_s_ || !syn_ack_s_) return;
  const double server_answer_s = *syn_ack_s_ - *syn_s_;
  const double client_answer_s = established_s - *syn_ack_s_;
  if (server_answer_s * kNearHostRatio < client_answer_s) {
    connection_->stream(kServer).set_captured_at_sender();
  } else if (client_answer_s * kNearHostRatio < server_answer_s) {
    connection_->stream(kClient).set_captured_at_sender();
  }
}

void CapturedSubflow::learn_key(const TcpOptions& options, size_t sender) {
  if (options.sender_key && connection_->mptcp_version && !connection_->keys[sender]) {
    connection_->keys[sender] = digest_key(*options.sender_key, *connection_->mptcp_version);
  }
}

void CapturedSubflow::use_plain_tcp(double now_s) {
  plain_tcp_ = true;
  connection_->leave_mptcp();
  for (const size_t host : {kClient, kServer}) {
    streams_[host].add_endless_mapping(now_s, 0, connection_->first_offsets[host]);
  }
}

int64_t CapturedSubflow::data_offset(uint32_t data_sequence, size_t sender) const {
  const KeyDigest key = connection_->keys[sender].value_or(KeyDigest{});
  const int64_t first = connection_->first_offsets[sender];
  return first +
         unwrap_sequence(data_sequence - static_cast<uint32_t>(key.initial_data_sequence + 1),
                         connection_->stream(sender).highest_offset() - first);
}

void CapturedSubflow::read_mapping(const TcpPacket& packet, size_t sender) {
  const TcpOptions& options = packet.options;
  SubflowStream& stream = streams_[sender];
  // RFC 8684, 3.7: first data without any MPTCP option means that a middlebox strips them.
  if (kind_ == Kind::kFirst && !mptcp_confirmed_[sender] && packet.payload_bytes > 0 &&
      !options.mptcp && !options.cut_short && stream.starts_stream(packet)) {
    use_plain_tcp(packet.time_s);
    return;
  }
  if (options.first_data_length > 0) {
    stream.add_mapping(packet.time_s, {0, options.first_data_length},
                       connection_->first_offsets[sender]);
  }
  mptcp_confirmed_[sender] |= options.first_data_length > 0 || options.mapping.has_value();
  if (!options.mapping || !connection_->keys[sender]) return;

  const DssMapping& mapping = *options.mapping;
  const int64_t data_begin = data_offset(mapping.data_sequence, sender);
  const int64_t begin = stream.offset_of_relative(mapping.subflow_sequence);
  if (mapping.length == 0) {
    connection_->leave_mptcp();
    stream.add_endless_mapping(packet.time_s, begin, data_begin);
    return;
  }
  const int64_t length = mapping.length - (mapping.data_fin ? 1 : 0);
  if (mapping.data_fin) connection_->stream(sender).on_fin(data_begin + length);
  stream.add_mapping(packet.time_s, {begin, begin + length}, data_begin);
}

void CapturedSubflow::time_round_trip(const TcpPacket& packet, size_t sender, bool prompt) {
  if (!packet.options.timestamps) return;
  timers_[sender].on_sent(packet.time_s, packet.options.timestamps->value);
  if (!packet.ack) return;
  const size_t near = peer_of(sender);
  const std::optional<double> rtt_s =
      timers_[near].on_echo(packet.time_s, packet.options.timestamps->echo, prompt);
  if (!established_) {
    syn_echo_s_ = rtt_s;
  } else if (rtt_s) {
    record_rtt(packet.time_s, near, *rtt_s);
  }
}

// An echo of `near`'s timestamp is a round trip for each stream that is captured beside `near`.
void CapturedSubflow::record_rtt(double now_s, size_t near, double rtt_s) {
  for (const size_t host : {kClient, kServer}) {
    DataStream& data = connection_->stream(host);
    if (data.captured_at_sender() == (host == near)) {
      data.on_rtt(now_s, rtt_s, streams_[host].path());
    }
  }
}

}  // namespace cbbr
