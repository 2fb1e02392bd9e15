// SPDX-License-Identifier: GPL-2.0
#include "analysis/clock_steps.h"

#include <algorithm>

namespace cbbr {

void ClockSteps::correct(TcpPacket& packet) {
  packet.time_s += total_s_;
  if (!packet.ack) return;
  const Progress now{packet.time_s, packet.sequence, packet.acknowledgment};
  Progress& highest =
      streams_.try_emplace({packet.source, packet.destination, packet.interface}, now)
          .first->second;
  const bool sends_more = is_before(highest.sequence, now.sequence);
  const bool acknowledges_more = is_before(highest.acknowledgment, now.acknowledgment);

  const double step_s = highest.time_s - now.time_s;
  if (step_s > kStampJitterSeconds && (sends_more || acknowledges_more)) {
    total_s_ += step_s;
    packet.time_s = highest.time_s;
  }
  highest.time_s = std::max(highest.time_s, packet.time_s);
  if (sends_more) highest.sequence = now.sequence;
  if (acknowledges_more) highest.acknowledgment = now.acknowledgment;
}

}  // namespace cbbr
