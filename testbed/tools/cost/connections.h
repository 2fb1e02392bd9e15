// SPDX-License-Identifier: GPL-2.0
// A run's connections, with a thread that reads them all and one that writes.
#pragma once

#include <atomic>
#include <cstdint>
#include <string>
#include <thread>
#include <vector>

#include "cost/router_rig.h"
#include "support/socket.h"

namespace cbbr::cost {

class Connections {
 public:
  Connections(const Rig& rig, const Run& run);
  ~Connections();

  // Returns once they have all their subflows, and are idle.
  void open(int count);

  // One more, which is reset at once.
  void open_and_reset();

  // Starts the workload's traffic, which lasts until destruction.
  void start_sending();

  // Between two calls as much is written as is acknowledged, so no byte is paid for only in part.
  void fill_send_buffer();

  std::int64_t delivered_bytes() const { return delivered_bytes_; }

  // Throws Error if a connection broke, lacks a subflow or runs other algorithms than the run's.
  void verify() const;

 private:
  void open_one();
  void send(const UniqueFd& socket, size_t bytes);
  void send_messages();
  void receive();

  const Rig& rig_;
  Run run_;
  std::vector<char> payload_;
  UniqueFd listener_;
  sockaddr_storage server_;
  UniqueFd poller_;
  std::vector<UniqueFd> senders_;
  std::vector<UniqueFd> receivers_;
  std::atomic<std::int64_t> delivered_bytes_ = 0;
  std::atomic<int> error_ = 0;  // An errno from either thread.
  std::atomic<bool> stopping_ = false;
  std::thread reader_;
  std::thread writer_;
};

}  // namespace cbbr::cost
