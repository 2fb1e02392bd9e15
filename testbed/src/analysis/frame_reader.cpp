// SPDX-License-Identifier: GPL-2.0
#include "analysis/frame_reader.h"

#include <pcap/pcap.h>
#include <stdio_ext.h>

#include <array>
#include <cstdio>
#include <utility>

#include "support/error.h"

namespace cbbr {
namespace {

constexpr size_t kBufferBytes = 128 << 10;

// libpcap has no code for this, only its words: "an interface has a type 101 different from ...",
// and the like for snap lengths and byte orders.
bool tells_of_unlike_interfaces(const std::string& error) {
  return error.find(" different ") != std::string::npos;
}

}  // namespace

FrameReader::FrameReader(std::filesystem::path file, const std::string& name)
    : file_(std::move(file)), buffer_(kBufferBytes), libpcap_(nullptr, pcap_close) {
  FILE* stream = std::fopen(file_.c_str(), "rbe");
  if (stream == nullptr) fail_errno("cannot open {}", file_.string());
  // libpcap reads twice for each frame.
  std::setvbuf(stream, buffer_.data(), _IOFBF, buffer_.size());
  __fsetlocking(stream, FSETLOCKING_BYCALLER);
  std::array<char, PCAP_ERRBUF_SIZE> reason{};
  libpcap_.reset(
      pcap_fopen_offline_with_tstamp_precision(stream, PCAP_TSTAMP_PRECISION_NANO, reason.data()));
  if (!libpcap_) {
    static_cast<void>(std::fclose(stream));
    fail("{} is not a pcap or pcapng capture that can be read ({})", name, reason.data());
  }
  link_type_ = pcap_datalink(libpcap_.get());
}

bool FrameReader::next(Frame& frame) {
  const bool found = wiretap_ ? wiretap_->next(frame) : next_from_libpcap(frame);
  if (found) ++frames_read_;
  if (found || wiretap_ || !tells_of_unlike_interfaces(libpcap_error_)) return found;

  wiretap_.emplace(file_);
  for (uint64_t skipped = 0; skipped < frames_read_; ++skipped) {
    if (!wiretap_->next(frame)) return false;
  }
  return next(frame);
}

bool FrameReader::next_from_libpcap(Frame& frame) {
  if (!libpcap_error_.empty()) return false;
  pcap_pkthdr* header = nullptr;
  const u_char* bytes = nullptr;
  const int status = pcap_next_ex(libpcap_.get(), &header, &bytes);
  if (status == PCAP_ERROR) libpcap_error_ = pcap_geterr(libpcap_.get());
  if (status != 1) return false;
  frame.link_type = link_type_;
  frame.bytes = {bytes, header->caplen};
  frame.original_length = header->len;
  // The handle is opened for nanoseconds, which libpcap then keeps in tv_usec.
  frame.unix_ns = to_unix_ns(header->ts.tv_sec, header->ts.tv_usec);
  return true;
}

std::string FrameReader::link_name() const {
  return wiretap_ ? wiretap_->link_name() : pcap_datalink_val_to_description_or_dlt(link_type_);
}

}  // namespace cbbr
