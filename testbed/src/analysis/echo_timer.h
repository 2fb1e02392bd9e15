// SPDX-License-Identifier: GPL-2.0
// Round-trip times from TCP timestamps.
#pragma once

#include <cstdint>
#include <list>
#include <optional>

namespace cbbr {

// Times one host's timestamps from when they pass the capture until the peer's echo does. Taken
// beside that host this is a whole round trip, whether the host sends the data or receives it.
class EchoTimer {
 public:
  void on_sent(double now_s, uint32_t timestamp);

  // For each packet of the peer. `prompt` says that the peer sent it without waiting, as in a
  // handshake.
  std::optional<double> on_echo(double now_s, uint32_t echo, bool prompt);

 private:
  struct Sent {
    uint32_t timestamp;
    double time_s;
  };

  std::list<Sent> awaited_;
  std::optional<uint32_t> latest_timestamp_;
  double previous_echo_s_ = 0;
};

}  // namespace cbbr
