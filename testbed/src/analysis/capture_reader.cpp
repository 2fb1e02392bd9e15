// SPDX-License-Identifier: GPL-2.0
#include "analysis/capture_reader.h"

#include <pcap/pcap.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <utility>

#include "analysis/analyze.h"
#include "analysis/frame_decoder.h"
#include "support/error.h"

namespace cbbr {
namespace {

constexpr int64_t kNanosPerSecond = 1'000'000'000;

// The handle is opened for nanoseconds, which libpcap then keeps in tv_usec.
std::optional<int64_t> unix_ns(const timeval& stamp) {
  if (stamp.tv_sec < 0 || stamp.tv_sec > UINT32_MAX) return std::nullopt;
  return stamp.tv_sec * kNanosPerSecond + stamp.tv_usec;
}

}  // namespace

CaptureReader::CaptureReader(std::filesystem::path file, std::optional<int64_t> zero_unix_ns)
    : file_(std::move(file)), handle_(nullptr, pcap_close), zero_unix_ns_(zero_unix_ns) {
  FILE* stream = std::fopen(file_.c_str(), "rbe");
  if (stream == nullptr) fail_errno("cannot open {}", file_.string());
  std::array<char, PCAP_ERRBUF_SIZE> reason{};
  handle_.reset(
      pcap_fopen_offline_with_tstamp_precision(stream, PCAP_TSTAMP_PRECISION_NANO, reason.data()));
  if (!handle_) {
    static_cast<void>(std::fclose(stream));
    fail("{} is not a pcap or pcapng capture ({})", file_.string(), reason.data());
  }
  link_type_ = pcap_datalink(handle_.get());
  if (!is_supported_link_type(link_type_)) {
    fail("{} has link type {}; capture on an Ethernet or raw IP interface, or on \"any\"",
         file_.string(), pcap_datalink_val_to_description_or_dlt(link_type_));
  }
}

bool CaptureReader::next(TcpPacket& packet) {
  pcap_pkthdr* header = nullptr;
  const u_char* bytes = nullptr;
  int status = 0;
  while ((status = pcap_next_ex(handle_.get(), &header, &bytes)) == 1) {
    ++frames_;
    const FrameKind kind = decode_frame(link_type_, {bytes, header->caplen}, header->len, packet);
    if (kind == FrameKind::kCutShort) ++cut_short_;
    if (kind != FrameKind::kTcp) continue;

    const std::optional<int64_t> stamp = unix_ns(header->ts);
    if (!zero_unix_ns_) zero_unix_ns_ = stamp;
    const double time_s = stamp && zero_unix_ns_
                              ? static_cast<double>(*stamp - *zero_unix_ns_) / kNanosPerSecond
                              : HUGE_VAL;
    if (std::abs(time_s) > kLongestCaptureSeconds) {
      ++out_of_time_;
      continue;
    }
    // Packets that different processors stamped can be a little out of order.
    latest_s_ = std::max(latest_s_, time_s);
    packet.time_s = latest_s_;
    return true;
  }
  if (status == PCAP_ERROR) read_error_ = pcap_geterr(handle_.get());
  return false;
}

std::vector<std::string> CaptureReader::warnings() const {
  const std::string name = file_.filename().string();
  std::vector<std::string> warnings;
  if (!read_error_.empty()) {
    warnings.push_back(
        fmt::format("{} is truncated or damaged; only its first {} packets are used ({})", name,
                    frames_, read_error_));
  }
  if (cut_short_ > 0) {
    warnings.push_back(fmt::format(
        "{}: left out {} packets that end before their TCP header; use a snap length of {}", name,
        cut_short_, kSnapLength));
  }
  if (out_of_time_ > 0) {
    warnings.push_back(fmt::format("{}: left out {} packets over {} hours from the start", name,
                                   out_of_time_, kLongestCaptureSeconds / 3600));
  }
  return warnings;
}

}  // namespace cbbr
