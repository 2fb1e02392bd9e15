// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <vector>

struct pcap;
struct pcap_dumper;

namespace cbbr {

// Writes the headers of matching packets on all devices of the current namespace to a pcap file.
class Capture {
 public:
  // The kernel hands over a block of packets when it is full, or this old.
  static constexpr std::chrono::milliseconds kBlockTimeout{250};

  Capture(const std::filesystem::path& file, const std::string& filter);

  // Readable when drain() has work.
  int fd() const;
  void drain();

  // Closes the file, and returns how many packets were lost. The last 2 * kBlockTimeout may be
  // missing from it.
  std::uint64_t finish();

 private:
  void check(bool succeeded) const;

  std::filesystem::path file_;
  std::vector<char> file_buffer_;
  std::unique_ptr<pcap, void (*)(pcap*)> handle_;
  std::unique_ptr<pcap_dumper, void (*)(pcap_dumper*)> dumper_;
};

}  // namespace cbbr
