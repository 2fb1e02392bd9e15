// SPDX-License-Identifier: GPL-2.0
#include "analysis/echo_timer.h"

#include <algorithm>
#include <utility>

#include "analysis/packet.h"

namespace cbbr {
namespace {

// At Linux's one timestamp a millisecond, this covers an RTT of 16 s.
constexpr size_t kMostAwaited = 16384;

// A sample includes the time that the peer had nothing to send, which is at most the pause before
// its packet. After a pause longer than both of these, the sample says little about the path.
constexpr double kLongestPauseShare = 1.0 / 3;
constexpr double kHarmlessPauseSeconds = 0.002;

}  // namespace

void EchoTimer::on_sent(double now_s, uint32_t timestamp) {
  if (latest_timestamp_ && !is_before(*latest_timestamp_, timestamp)) return;
  latest_timestamp_ = timestamp;
  awaited_.push_back({timestamp, now_s});
  if (awaited_.size() > kMostAwaited) awaited_.pop_front();
}

std::optional<double> EchoTimer::on_echo(double now_s, uint32_t echo, bool prompt) {
  const double pause_s = now_s - std::exchange(previous_echo_s_, now_s);
  while (!awaited_.empty() && is_before(awaited_.front().timestamp, echo)) awaited_.pop_front();
  if (awaited_.empty() || awaited_.front().timestamp != echo) return std::nullopt;

  const double rtt_s = now_s - awaited_.front().time_s;
  awaited_.pop_front();
  if (!prompt && pause_s > std::max(rtt_s * kLongestPauseShare, kHarmlessPauseSeconds)) {
    return std::nullopt;
  }
  return rtt_s;
}

}  // namespace cbbr
