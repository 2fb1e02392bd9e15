// SPDX-License-Identifier: GPL-2.0
// Reads a socket as an application with other work does: it looks only at the ticks of a period,
// and then takes all that is there.
#pragma once

#include <sys/types.h>

#include <cstddef>
#include <cstdint>

namespace cbbr {

class BusyReader {
 public:
  // As recv() with MSG_DONTWAIT. Once the socket has been emptied, it first sleeps until a tick.
  ssize_t read(int socket, void* buffer, size_t size, std::int64_t period_ns);

 private:
  std::int64_t first_tick_ns_ = 0;
  bool is_draining_ = false;
};

}  // namespace cbbr
