// SPDX-License-Identifier: GPL-2.0
#include "traffic/busy_reader.h"

#include <poll.h>
#include <sys/socket.h>

#include "traffic/socket_policy.h"

namespace cbbr {

ssize_t BusyReader::read(int socket, void* buffer, size_t size, std::int64_t period_ns) {
  if (!is_draining_) {
    const std::int64_t now = now_ns();
    if (first_tick_ns_ == 0) first_tick_ns_ = now;
    sleep_until_ns(now + period_ns - (now - first_tick_ns_) % period_ns);
  }
  const ssize_t received = ::recv(socket, buffer, size, MSG_DONTWAIT);
  // The caller may wait for the socket before it calls again, so the next call could not tell.
  pollfd more = {socket, POLLIN, 0};
  is_draining_ = received > 0 && ::poll(&more, 1, 0) > 0;
  return received;
}

}  // namespace cbbr
