// SPDX-License-Identifier: GPL-2.0
#include "analysis/packet_stream.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <iterator>

#include "analysis/capture_faults.h"
#include "analysis/clock_steps.h"

namespace cbbr {

PacketStream::PacketStream(std::span<const CaptureFile> files, std::optional<int64_t> zero_unix_ns,
                           Order order)
    : zero_unix_ns_(zero_unix_ns) {
  if (order == Order::kAsSaved && files.size() == 1) {
    as_saved_.emplace(files.front().file, files.front().label(), zero_unix_ns);
    return;
  }
  for (size_t i = 0; i < files.size(); ++i) sort_file(files[i], static_cast<uint32_t>(i));
  if (!zero_unix_ns && zero_unix_ns_ && earliest_s_) {
    origin_s_ = *earliest_s_;
    *zero_unix_ns_ += std::llround(origin_s_ * kNanosPerSecond);
  }
}

void PacketStream::sort_file(const CaptureFile& file, uint32_t number) {
  CaptureReader reader(file.file, file.label(), zero_unix_ns_);
  ClockSteps steps;
  double first_s = HUGE_VAL;
  double last_s = -HUGE_VAL;
  for (TcpPacket packet; reader.next(packet);) {
    steps.correct(packet);
    packet.file = number;
    sorter_.add(packet);
    first_s = std::min(first_s, packet.time_s);
    last_s = std::max(last_s, packet.time_s);
    earliest_s_ = std::min(earliest_s_.value_or(first_s), first_s);
  }
  zero_unix_ns_ = reader.zero_unix_ns();
  std::ranges::move(reader.warnings(), std::back_inserter(warnings_));
  if (steps.total_s() > 0) {
    (steps.total_s() > kTolerance * (last_s - first_s) ? flags_ : warnings_)
        .push_back(fmt::format("{}: its clock went backwards during the capture, by {}",
                               file.label(), format_metric(steps.total_s(), MetricUnit::kSeconds)));
  }
}

bool PacketStream::next(TcpPacket& packet) {
  if (!as_saved_) return next_sorted(packet);
  if (!as_saved_->next(packet)) return false;
  needs_sorting_ |= packet.time_s < latest_s_ - kStampJitterSeconds;
  packet.time_s = latest_s_ = std::max(latest_s_, packet.time_s);
  return true;
}

bool PacketStream::next_sorted(TcpPacket& packet) {
  if (!sorter_.next(packet)) return false;
  packet.time_s -= origin_s_;
  if (packet.time_s <= kLongestCaptureSeconds) return true;
  warnings_.push_back(
      fmt::format("only the first {} hours are read", kLongestCaptureSeconds / 3600));
  return false;
}

void PacketStream::report_faults(Measurement& measurement) const {
  std::ranges::copy(as_saved_ ? as_saved_->warnings() : warnings_,
                    std::back_inserter(measurement.warnings));
  std::ranges::copy(flags_, std::back_inserter(measurement.flags));
}

}  // namespace cbbr
