// SPDX-License-Identifier: GPL-2.0
#include "traffic/capture.h"

#include <pcap/pcap.h>

#include <array>

#include "analysis/analyze.h"
#include "support/error.h"

namespace cbbr {

namespace {

constexpr int kRingBytes = 16 << 20;
constexpr size_t kFileBufferBytes = 256 << 10;

}  // namespace

Capture::Capture(const std::filesystem::path& file, const std::string& filter)
    : file_(file),
      file_buffer_(kFileBufferBytes),
      handle_(nullptr, pcap_close),
      dumper_(nullptr, pcap_dump_close) {
  std::array<char, PCAP_ERRBUF_SIZE> error = {};
  handle_.reset(pcap_create("any", error.data()));
  if (!handle_) fail("cannot capture: {}", error.data());
  pcap_set_snaplen(handle_.get(), kSnapLength);
  pcap_set_buffer_size(handle_.get(), kRingBytes);
  pcap_set_timeout(handle_.get(), static_cast<int>(kBlockTimeout.count()));
  check(pcap_activate(handle_.get()) >= 0);

  bpf_program program = {};
  check(pcap_compile(handle_.get(), &program, filter.c_str(), 1, PCAP_NETMASK_UNKNOWN) == 0);
  const int status = pcap_setfilter(handle_.get(), &program);
  pcap_freecode(&program);
  check(status == 0 && pcap_setnonblock(handle_.get(), 1, error.data()) == 0);

  FILE* stream = std::fopen(file.c_str(), "we");
  if (stream == nullptr) fail_errno("cannot write {}", file.string());
  std::setvbuf(stream, file_buffer_.data(), _IOFBF, file_buffer_.size());
  dumper_.reset(pcap_dump_fopen(handle_.get(), stream));
  check(dumper_ != nullptr);
}

void Capture::check(bool succeeded) const {
  if (!succeeded) fail("cannot capture: {}", pcap_geterr(handle_.get()));
}

int Capture::fd() const { return pcap_get_selectable_fd(handle_.get()); }

void Capture::drain() {
  int packets = 0;
  do {
    packets = pcap_dispatch(handle_.get(), -1, pcap_dump, reinterpret_cast<u_char*>(dumper_.get()));
    check(packets >= 0);
  } while (packets > 0);
}

std::uint64_t Capture::finish() {
  drain();
  if (pcap_dump_flush(dumper_.get()) != 0 || std::ferror(pcap_dump_file(dumper_.get())) != 0) {
    fail("cannot write all of the capture {}: is there room?", file_.string());
  }
  dumper_.reset();
  pcap_stat statistics = {};
  check(pcap_stats(handle_.get(), &statistics) == 0);
  return statistics.ps_drop;
}

}  // namespace cbbr
