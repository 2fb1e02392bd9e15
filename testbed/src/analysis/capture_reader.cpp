// SPDX-License-Identifier: GPL-2.0
#include "analysis/capture_reader.h"

#include <cmath>
#include <utility>

#include "analysis/analyze.h"
#include "analysis/frame_decoder.h"
#include "support/error.h"

namespace cbbr {

CaptureReader::CaptureReader(const std::filesystem::path& file, std::string name,
                             std::optional<int64_t> zero_unix_ns)
    : name_(std::move(name)), frames_(file, name_), zero_unix_ns_(zero_unix_ns) {}

bool CaptureReader::next(TcpPacket& packet) {
  for (Frame frame; frames_.next(frame);) {
    const FrameKind kind = decode_frame(frame, packet);
    if (kind == FrameKind::kCutShort) ++cut_short_;
    if (kind == FrameKind::kUnknownLink && of_unknown_link_++ == 0) {
      unknown_link_name_ = frames_.link_name();
    }
    if (kind != FrameKind::kTcp) continue;

    has_tcp_ = true;
    if (!zero_unix_ns_) zero_unix_ns_ = frame.unix_ns;
    packet.time_s = frame.unix_ns && zero_unix_ns_
                        ? static_cast<double>(*frame.unix_ns - *zero_unix_ns_) / kNanosPerSecond
                        : HUGE_VAL;
    if (std::abs(packet.time_s) <= kLongestCaptureSeconds) return true;
    ++out_of_time_;
  }
  if (!is_supported_link_type(frames_.first_link_type()) &&
      of_unknown_link_ == frames_.frames_read()) {
    fail("{} has link type {}; capture on an Ethernet, PPP or raw IP interface, or on \"any\"",
         name_, of_unknown_link_ > 0 ? unknown_link_name_ : frames_.link_name());
  }
  return false;
}

std::vector<std::string> CaptureReader::warnings() const {
  std::vector<std::string> warnings;
  if (const std::string error = frames_.error(); !error.empty()) {
    warnings.push_back(
        fmt::format("{} is truncated or damaged; only its first {} packets are used ({})", name_,
                    frames_.frames_read(), error));
  }
  if (cut_short_ > 0) {
    warnings.push_back(fmt::format(
        "{}: left out {} packets that end before their TCP header; use a snap length of {}", name_,
        cut_short_, kSnapLength));
  } else if (!has_tcp_ && frames_.frames_read() > 0) {
    warnings.push_back(
        fmt::format("{}: none of its {} packets is TCP; for a tunnel, capture on its own interface",
                    name_, frames_.frames_read()));
  }
  if (of_unknown_link_ > 0) {
    warnings.push_back(fmt::format("{}: left out {} packets of a link type that is not read ({})",
                                   name_, of_unknown_link_, unknown_link_name_));
  }
  if (out_of_time_ > 0) {
    warnings.push_back(fmt::format("{}: left out {} packets over {} hours from the start", name_,
                                   out_of_time_, kLongestCaptureSeconds / 3600));
  }
  return warnings;
}

}  // namespace cbbr
