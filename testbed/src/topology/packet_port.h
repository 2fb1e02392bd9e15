// SPDX-License-Identifier: GPL-2.0
// Takes the frames that arrive on one device, and sends frames on another. A system call is most of
// what a packet costs in User-Mode Linux, so taking needs none and sending one for many.
#pragma once

#include <chrono>
#include <cstddef>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "support/unique_fd.h"

namespace cbbr {

class PacketPort {
 public:
  using Frame = std::vector<char>;
  // By the time of departure, on the monotonic clock.
  using Frames = std::multimap<std::chrono::nanoseconds, Frame>;
  using OnFrame = std::function<void(std::chrono::nanoseconds unix_time, Frame frame)>;

  // Both devices are in the current namespace. With `timed`, fq on `to` holds each frame until its
  // time of departure; otherwise it leaves at once.
  PacketPort(const std::string& from, const std::string& to, int ip_version, bool timed);
  PacketPort(const PacketPort&) = delete;
  PacketPort& operator=(const PacketPort&) = delete;
  ~PacketPort();

  // Readable when take() has work.
  int fd() const { return socket_.get(); }

  // Passes on each frame with the time at which it arrived. Throws Error if any was missed.
  void take(const OnFrame& on_frame);
  void send(Frames::iterator first, Frames::iterator last) const;

 private:
  UniqueFd socket_;
  int protocol_;
  int exit_index_;
  bool timed_;
  char* ring_ = nullptr;
  std::size_t next_slot_ = 0;
};

}  // namespace cbbr
