// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <atomic>
#include <functional>
#include <mutex>
#include <string>
#include <thread>

#include "support/unique_fd.h"
#include "torture/segment.h"

namespace cbbr::torture {

// The segments that lose their MPTCP options.
enum class Strip { kNothing, kSyn, kSynAck, kAfterHandshake };

enum class From { kClient, kServer };

// May change the segment, and returns how many times it is to be passed on.
using Tamper = std::function<int(Segment&, From)>;

// Passes frames between two devices of the current namespace. It is a thread and not netfilter,
// which a guest kernel need not have.
class Middlebox {
 public:
  Middlebox(const std::string& client_device, const std::string& server_device);

  // Replaces the last one, which is not called again once this has returned.
  void tamper(Tamper how);
  void strip(Strip which);
  std::uint64_t stripped() const { return stripped_; }

 private:
  void pass_frames(const std::stop_token& stop);
  int copies_of(std::span<std::uint8_t> message, From from);

  UniqueFd to_client_;
  UniqueFd to_server_;
  UniqueFd stopped_;
  std::mutex tamper_lock_;
  Tamper tamper_;
  std::atomic<std::uint64_t> stripped_ = 0;
  std::jthread thread_;
};

}  // namespace cbbr::torture
