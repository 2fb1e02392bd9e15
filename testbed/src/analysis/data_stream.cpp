// SPDX-License-Identifier: GPL-2.0
#include "analysis/data_stream.h"

#include <algorithm>
#include <cmath>

namespace cbbr {

PathRecorder& DataStream::path(const Route& route) {
  return paths_.try_emplace(route, span_).first->second;
}

void DataStream::on_payload(double now_s, int64_t bytes, int64_t segment_bytes) {
  last_payload_s_ = now_s;
  payload_bytes_ += bytes;
  segment_bytes_ = std::max(segment_bytes_, segment_bytes);
}

// In both, the last number that is acknowledged may be that of a FIN.
int64_t DataStream::known_bytes() const {
  return std::max({payload_bytes_, highest_ack_ - 1, gaps_.unheard_bytes - 1});
}

int64_t DataStream::bytes_on_unseen_subflows() const {
  return only_acknowledged_bytes_ + std::max<int64_t>(highest_ack_ - 1 - highest_offset(), 0) -
         gaps_.unseen_bytes - gaps_.unmapped_bytes;
}

int64_t DataStream::continue_on_new_connection() {
  fin_offset_.reset();
  return earlier_connections_end_.emplace(highest_offset());
}

void DataStream::on_fin(int64_t offset) {
  if (offset > earlier_connections_end_) fin_offset_ = offset;
}

void DataStream::on_arrival(double now_s, double arrived_s, ByteRange data, int64_t repeated_bytes,
                            bool refused, PathRecorder& path) {
  record_queue_until(now_s);
  if (refused && !arrived_or_refused_) arrived_or_refused_ = arrived_;
  RangeSet& on_the_wire = arrived_or_refused_ ? *arrived_or_refused_ : arrived_;
  const ByteRange bytes{std::max<int64_t>(data.begin, 0), data.end};
  const int64_t fresh =
      on_the_wire.add(bytes, [&](ByteRange part) { path.on_new_data(arrived_s, part); });
  on_the_wire.fill_lowest_gaps(kMostHoles);
  if (arrived_or_refused_ && !refused) {
    arrived_.add(bytes);
    arrived_.fill_lowest_gaps(kMostHoles);
  }
  if (fresh == data.size()) return;

  path.on_duplicates(arrived_s, data.size() - fresh, repeated_bytes);
  for (auto& [route, other] : paths_) {
    if (&other != &path) other.on_copy_elsewhere(data);
  }
}

void DataStream::on_release(double now_s, ByteRange data) {
  if (at_sender_) return;
  record_queue_until(now_s);
  const ByteRange bytes{std::max<int64_t>(data.begin, 0), data.end};
  if (arrived_or_refused_) arrived_.add(bytes);  // The receiver may have taken them after all.
  released_.add(bytes);
  released_.fill_lowest_gaps(kMostHoles);
  deliver(now_s);
}

void DataStream::on_ack(double now_s, int64_t offset) {
  // The ACK of an earlier connection's FIN says nothing of the next one's first byte.
  if (offset - 1 <= earlier_connections_end_) return;
  highest_ack_ = std::max(highest_ack_, offset);
  // The limit leaves out the sequence number that a FIN takes.
  const ByteRange acked{delivered_, std::min(offset, highest_offset())};
  if (acked.empty()) return;
  record_queue_until(now_s);
  only_acknowledged_bytes_ += arrived_.add(acked);
  released_.add(acked);
  deliver(now_s);
}

void DataStream::on_rtt(double now_s, double rtt_s, PathRecorder& path) {
  path.on_rtt(now_s, rtt_s);
  if (span_.is_warm(now_s)) rtts_.add(rtt_s);
}

void DataStream::deliver(double now_s) {
  const int64_t bytes = released_.contiguous_end() - delivered_;
  if (bytes <= 0) return;
  delivered_ += bytes;
  delivery_timer_.on_delivery(now_s, delivered_);
  if (!span_.contains(now_s)) {
    delivered_after_span_ = now_s >= span_.end_s;
    return;
  }
  Bin& bin = bins_[bin_at(now_s)];
  bin.delivered_bytes += static_cast<double>(bytes);
  bin.stall_s = std::max(bin.stall_s, now_s - last_delivery_s_.value_or(now_s));
  last_delivery_s_ = now_s;
}

// Called before each change to the out-of-order queue, to account for the time since the last.
void DataStream::record_queue_until(double now_s) {
  const double until_s = std::clamp(now_s, 0.0, span_.end_s);
  const double since_s = queue_recorded_s_.value_or(until_s);
  queue_recorded_s_ = until_s;
  if (until_s <= since_s || at_sender_) return;

  const auto queued = static_cast<double>(std::max<int64_t>(arrived_.size() - delivered_, 0));
  ofo_bytes_.add(queued, until_s - std::max(since_s, span_.warmup_s));
  for (size_t bin = bin_at(since_s); queued > 0 && bin < bins_until(until_s); ++bin) {
    const double seconds =
        std::min(until_s, bin_start(bin + 1)) - std::max(since_s, bin_start(bin));
    bins_[bin].ofo_byte_seconds += queued * seconds;
  }
}

Flow DataStream::finish() {
  // A connection that hangs has no delivery to end its stall, so the end of the run does.
  const bool complete = fin_offset_ && delivered_ >= *fin_offset_ && !delivered_after_span_;
  if (!complete && std::isfinite(span_.end_s) && span_.end_s > 0) {
    record_queue_until(span_.end_s);
    double& stall_s = bins_[bins_until(span_.end_s) - 1].stall_s;
    stall_s = std::max(stall_s, span_.end_s - last_delivery_s_.value_or(0));
  }

  Flow flow;
  flow.segment_bytes = static_cast<double>(segment_bytes_);
  flow.end_s = last_delivery_s_.value_or(0);
  flow.delivered_bytes = bins_.series(&Bin::delivered_bytes);
  flow.stall_s = bins_.series(&Bin::stall_s);
  flow.rtt_percentiles_s = rtts_.percentiles();
  flow.delivery_delays = delivery_timer_.finish();
  if (!at_sender_ && segment_bytes_ > 0) {
    flow.ofo_packets = bins_.series(
        [&](const Bin& bin) { return bin.ofo_byte_seconds / kBinSeconds / flow.segment_bytes; });
    if (!ofo_bytes_.empty()) flow.ofo_p99_packets = ofo_bytes_.percentile(99) / flow.segment_bytes;
  }
  return flow;
}

}  // namespace cbbr
