// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <atomic>
#include <cstdint>
#include <span>
#include <string>
#include <thread>

#include "support/unique_fd.h"

namespace cbbr::torture {

// The segments that lose their MPTCP options.
enum class Strip { kNothing, kSyn, kSynAck, kAfterHandshake };

// Passes frames between two devices of the current namespace. It is a thread and not netfilter,
// which a guest kernel need not have.
class Middlebox {
 public:
  Middlebox(const std::string& one_device, const std::string& other_device);

  void strip(Strip which) { strip_ = which; }
  std::uint64_t stripped() const { return stripped_; }

 private:
  void pass_frames(const std::stop_token& stop);
  void tamper(std::span<std::uint8_t> message);

  UniqueFd one_;
  UniqueFd other_;
  std::atomic<Strip> strip_ = Strip::kNothing;
  std::atomic<std::uint64_t> stripped_ = 0;
  std::jthread thread_;
};

}  // namespace cbbr::torture
