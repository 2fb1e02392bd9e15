// SPDX-License-Identifier: GPL-2.0
// One direction of a connection: the receiver's reassembly of the data sequence space, replayed
// from the wire. Offsets count from the first byte of data.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <tuple>

#include "analysis/bins.h"
#include "analysis/delivery_timer.h"
#include "analysis/histogram.h"
#include "analysis/packet.h"
#include "analysis/path_recorder.h"
#include "analysis/range_set.h"

namespace cbbr {

// Far more holes than a window has in practice; only a broken capture gets here.
inline constexpr size_t kMostHoles = 1U << 17U;

// A path that the caller has numbered, or else a pair of addresses.
struct Route {
  std::optional<size_t> path;
  IpAddress client{};
  IpAddress server{};
  bool operator<(const Route& other) const {
    return std::tie(path, client, server) < std::tie(other.path, other.client, other.server);
  }
};

// Bytes that the capture cannot account for.
struct CaptureGaps {
  int64_t unseen_bytes = 0;  // Acknowledged, but not in the capture.
  // In order on their subflow, yet without a data sequence number. Those behind a hole may still
  // get one: v0.94 sends a mapping only with the first of its packets.
  int64_t unmapped_bytes = 0;
  int64_t unheard_bytes = 0;  // Acknowledged while the capture had no packet of their sender.
};

class DataStream {
 public:
  explicit DataStream(MeasuredSpan span) : span_(span), delivery_timer_(span) {}

  // Beside the sender, a packet that passes may still be lost, so only ACKs prove a delivery.
  void set_captured_at_sender() { at_sender_ = true; }
  bool captured_at_sender() const { return at_sender_; }

  PathRecorder& path(const Route& route);
  const std::map<Route, PathRecorder>& paths() const { return paths_; }

  void on_payload(double now_s, int64_t bytes, int64_t segment_bytes);

  // The stream goes on over a new connection. Returns the offset of that one's first byte.
  int64_t continue_on_new_connection();

  void on_departure(double now_s, ByteRange data) { delivery_timer_.on_departure(now_s, data); }

  // Data has reached the receiver, `repeated_bytes` of it not for the first time on its subflow.
  // If it had to wait for its mapping, it is counted at `arrived_s`, where its payload was. Data
  // that is `refused` counts on the wire, but joins no queue.
  void on_arrival(double now_s, double arrived_s, ByteRange data, int64_t repeated_bytes,
                  bool refused, PathRecorder& path);

  // Its subflow has it in order, and hands it to the connection.
  void on_release(double now_s, ByteRange data);

  void on_ack(double now_s, int64_t offset);
  void on_fin(int64_t offset);
  void on_rtt(double now_s, double rtt_s, PathRecorder& path);

  int64_t highest_offset() const { return arrived_.highest_end(); }
  int64_t delivered_bytes() const { return delivered_; }
  int64_t payload_bytes() const { return payload_bytes_; }
  std::optional<double> last_payload_s() const { return last_payload_s_; }
  CaptureGaps& gaps() { return gaps_; }
  const CaptureGaps& gaps() const { return gaps_; }

  // The payload, or what the ACKs tell of if the capture lacks most of it.
  int64_t known_bytes() const;

  // Acknowledged for the connection, and neither carried nor missed by a subflow in the capture.
  int64_t bytes_on_unseen_subflows() const;

  // Ends the recording. Fills in all of the Flow that is not about its name, start or paths.
  Flow finish();

 private:
  struct Bin {
    double delivered_bytes = 0;
    double stall_s = 0;
    double ofo_byte_seconds = 0;
  };

  void deliver(double now_s);
  void record_queue_until(double now_s);

  MeasuredSpan span_;
  bool at_sender_ = false;
  std::map<Route, PathRecorder> paths_;
  RangeSet arrived_;
  std::optional<RangeSet> arrived_or_refused_;  // From the first refusal on.
  RangeSet released_;
  int64_t highest_ack_ = 0;
  int64_t only_acknowledged_bytes_ = 0;
  int64_t delivered_ = 0;
  std::optional<int64_t> fin_offset_;
  std::optional<int64_t> earlier_connections_end_;
  int64_t payload_bytes_ = 0;
  std::optional<double> last_payload_s_;
  int64_t segment_bytes_ = 0;
  CaptureGaps gaps_;

  SparseBins<Bin> bins_;
  std::optional<double> last_delivery_s_;
  std::optional<double> queue_recorded_s_;
  bool delivered_after_span_ = false;
  Histogram ofo_bytes_;
  Histogram rtts_;
  DeliveryTimer delivery_timer_;
};

}  // namespace cbbr
