// SPDX-License-Identifier: GPL-2.0
// Records what one direction of a connection sends over one path.
#pragma once

#include <list>
#include <optional>
#include <string>
#include <vector>

#include "analysis/bins.h"
#include "analysis/histogram.h"
#include "analysis/measurement.h"
#include "analysis/range_set.h"

namespace cbbr {

class PathRecorder {
 public:
  explicit PathRecorder(MeasuredSpan span) : span_(span) {}

  void add_subflow(std::string name);

  // Every packet on the path is one or the other, with or without payload.
  void on_sender_packet(double now_s, double payload_bytes, double frame_bytes);
  void on_receiver_packet(double now_s);

  // Ranges are in the connection's data sequence space.
  void on_new_data(double now_s, ByteRange data);
  void on_duplicates(double now_s, int64_t bytes, int64_t repeated_bytes);
  void on_copy_elsewhere(ByteRange data);

  void on_rtt(double now_s, double rtt_s);

  PathTraffic traffic() const;
  Series frame_bytes() const { return bins_.series(&Bin::frame_bytes); }

 private:
  struct Bin {
    double wire_bytes = 0;
    double frame_bytes = 0;
    double new_bytes = 0;
    double duplicate_bytes = 0;
    double repeated_bytes = 0;
    double rtt_sum_s = 0;
    double rtt_samples = 0;
  };

  // Data that came first on a path that is back. It may yet prove to be a redundant copy that
  // merely won the race.
  struct Candidate {
    double time_s;
    ByteRange data;
  };

  bool awaits_new_data() const;

  MeasuredSpan span_;
  std::vector<std::string> subflows_;
  SparseBins<Bin> bins_;
  Histogram rtts_;
  std::optional<double> last_arrival_s_;
  bool awaits_ack_ = false;
  std::vector<Comeback> comebacks_;
  std::list<Candidate> candidates_;
};

}  // namespace cbbr
