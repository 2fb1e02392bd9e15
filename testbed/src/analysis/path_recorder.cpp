// SPDX-License-Identifier: GPL-2.0
#include "analysis/path_recorder.h"

#include <algorithm>
#include <utility>

namespace cbbr {
namespace {

constexpr double kSilenceSeconds = 1;

// How long data must stay the only copy to count as the path's own.
constexpr double kOnlyCopySeconds = 2;

// Watching one packet in this time is precise enough, and keeps the list short.
constexpr double kCandidateSpacingSeconds = 0.01;

void settle(std::vector<Comeback>& comebacks, double new_data_s) {
  for (auto it = comebacks.rbegin(); it != comebacks.rend() && !it->first_new_data_s; ++it) {
    it->first_new_data_s = std::max(new_data_s, it->first_ack_s);
  }
}

}  // namespace

void PathRecorder::add_subflow(std::string name) { subflows_.push_back(std::move(name)); }

void PathRecorder::on_sender_packet(double now_s, double payload_bytes, double frame_bytes) {
  if (!span_.contains(now_s)) return;
  Bin& bin = bins_[bin_at(now_s)];
  bin.wire_bytes += payload_bytes;
  bin.frame_bytes += frame_bytes;

  if (!candidates_.empty() && now_s - candidates_.front().time_s >= kOnlyCopySeconds) {
    settle(comebacks_, candidates_.front().time_s);
    candidates_.clear();
  }
  if (last_arrival_s_ && now_s - *last_arrival_s_ >= kSilenceSeconds) awaits_ack_ = true;
  last_arrival_s_ = now_s;
}

void PathRecorder::on_receiver_packet(double now_s) {
  if (!awaits_ack_ || !span_.contains(now_s)) return;
  awaits_ack_ = false;
  comebacks_.push_back({.first_ack_s = now_s, .first_new_data_s = std::nullopt});
}

bool PathRecorder::awaits_new_data() const {
  return awaits_ack_ || (!comebacks_.empty() && !comebacks_.back().first_new_data_s);
}

void PathRecorder::on_new_data(double now_s, ByteRange data) {
  if (!span_.contains(now_s)) return;
  bins_[bin_at(now_s)].new_bytes += static_cast<double>(data.size());
  if (awaits_new_data() &&
      (candidates_.empty() || now_s - candidates_.back().time_s >= kCandidateSpacingSeconds)) {
    candidates_.push_back({now_s, data});
  }
}

void PathRecorder::on_duplicates(double now_s, int64_t bytes, int64_t repeated_bytes) {
  if (!span_.contains(now_s)) return;
  Bin& bin = bins_[bin_at(now_s)];
  bin.duplicate_bytes += static_cast<double>(bytes);
  bin.repeated_bytes += static_cast<double>(repeated_bytes);
}

void PathRecorder::on_copy_elsewhere(ByteRange data) {
  candidates_.remove_if([&](const Candidate& candidate) { return candidate.data.overlaps(data); });
}

void PathRecorder::on_rtt(double now_s, double rtt_s) {
  if (!span_.contains(now_s)) return;
  Bin& bin = bins_[bin_at(now_s)];
  bin.rtt_sum_s += rtt_s;
  ++bin.rtt_samples;
  if (span_.is_warm(now_s)) rtts_.add(rtt_s);
}

PathTraffic PathRecorder::traffic() const {
  PathTraffic traffic;
  traffic.subflows = subflows_;
  traffic.wire_bytes = bins_.series(&Bin::wire_bytes);
  traffic.new_bytes = bins_.series(&Bin::new_bytes);
  traffic.duplicate_bytes = bins_.series(&Bin::duplicate_bytes);
  traffic.repeated_bytes = bins_.series(&Bin::repeated_bytes);
  traffic.rtt_s = bins_.series(
      [](const Bin& bin) { return bin.rtt_samples > 0 ? bin.rtt_sum_s / bin.rtt_samples : 0; });
  traffic.rtt_percentiles_s = rtts_.percentiles();
  traffic.comebacks = comebacks_;
  if (!candidates_.empty()) settle(traffic.comebacks, candidates_.front().time_s);
  return traffic;
}

}  // namespace cbbr
