// SPDX-License-Identifier: GPL-2.0
// Tells a clock that was set back during a capture from packets that were only saved out of order:
// under the clock, a TCP stream moves on while its time goes back.
#pragma once

#include <cstdint>
#include <map>
#include <tuple>

#include "analysis/packet.h"

namespace cbbr {

// Packets that different processors stamped can be this far out of order.
inline constexpr double kStampJitterSeconds = 0.001;

class ClockSteps {
 public:
  // For each packet of one file, in its order. Takes the steps so far out of the packet's time.
  void correct(TcpPacket& packet);

  double total_s() const { return total_s_; }

 private:
  struct Progress {
    double time_s;
    uint32_t sequence;
    uint32_t acknowledgment;
  };

  // By source, destination and interface.
  std::map<std::tuple<TcpEndpoint, TcpEndpoint, uint32_t>, Progress> streams_;
  double total_s_ = 0;
};

}  // namespace cbbr
