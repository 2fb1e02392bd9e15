// SPDX-License-Identifier: GPL-2.0
#include "topology/shaping.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "topology/routing.h"

namespace cbbr {

namespace {

constexpr double kFrameBytes = 1514;
// tbf loses the time by which its timer is late unless the bucket has room for it. More room would
// let bursts pass above the rate, and BBR would take them for bandwidth.
constexpr double kTimerSlackS = 200e-6;
constexpr double kMinSlackBytes = 64;
constexpr double kMinRateBps = 1000;
// A frame takes no whole nanosecond at this rate, and so needs no timer.
constexpr std::string_view kNoLimit = "100tbit";

bool is_dead(const Shape& shape) { return !shape.up || shape.loss >= 1; }

std::string loss_clause(const Shape& shape) {
  if (is_dead(shape)) return "loss 100%";
  if (shape.loss <= 0 || shape.loss_burst <= 1) {
    return fmt::format("loss {:.7f}%", 100 * shape.loss);
  }
  // Gilbert's model: all is lost in the bad state, which lasts loss_burst packets on average.
  const double leave_bad = 1 / shape.loss_burst;
  const double enter_bad = std::min(1.0, leave_bad * shape.loss / (1 - shape.loss));
  return fmt::format("loss gemodel {:.7f}% {:.7f}%", 100 * enter_bad, 100 * leave_bad);
}

std::vector<const Link*> links_of(const Setup& setup, int path) {
  std::vector<const Link*> links = {&setup.paths[path].link};
  if (const std::optional<int> bottleneck = setup.paths[path].bottleneck) {
    links.push_back(&setup.bottlenecks[*bottleneck].link);
  }
  return links;
}

Shape ack_shape(const Setup& setup, int path, double time_s) {
  Shape shape;
  for (const Link* link : links_of(setup, path)) shape.delay_s += link->at(time_s).delay_s;
  shape.up = passes_packets(setup, path, time_s);
  return shape;
}

}  // namespace

// With a rate, however high, netem keeps packets in order under jitter and when the delay falls.
std::string delay_qdisc(const Shape& shape) {
  return fmt::format("netem limit 10000000 rate {} delay {:.0f}us {:.0f}us {}", kNoLimit,
                     shape.delay_s * 1e6, shape.jitter_s * 1e6, loss_clause(shape));
}

// tbf would queue or drop a GSO packet whole if it fits the bucket, which is unfair to the flows
// with larger ones. The peak bucket of one frame makes it cut up every one.
std::string queue_qdisc(const Shape& shape) {
  const double rate_bps = std::max(shape.rate_bps, kMinRateBps);
  const double burst_bytes = kFrameBytes + std::max(kMinSlackBytes, rate_bps / 8 * kTimerSlackS);
  return fmt::format(
      "tbf rate {:.0f}bit burst {:.0f} limit {:.0f} peakrate {} mtu {:.0f}", rate_bps, burst_bytes,
      std::max(static_cast<double>(shape.buffer_bytes), kFrameBytes), kNoLimit, kFrameBytes);
}

Qdiscs qdiscs_at(const Setup& setup, double time_s) {
  Qdiscs qdiscs;
  for (int path = 0; path < std::ssize(setup.paths); ++path) {
    const PathDevices devices = path_devices(setup, path);
    const Shape& shape = setup.paths[path].link.at(time_s);
    qdiscs[devices.delay] = delay_qdisc(shape);
    qdiscs[devices.queue] = queue_qdisc(shape);
    qdiscs[devices.ack_delay] = delay_qdisc(ack_shape(setup, path, time_s));
  }
  for (int i = 0; i < std::ssize(setup.bottlenecks); ++i) {
    const Shape& shape = setup.bottlenecks[i].link.at(time_s);
    qdiscs[bottleneck_loop(i).a] = delay_qdisc(shape);
    qdiscs[bottleneck_loop(i).b] = queue_qdisc(shape);
  }
  return qdiscs;
}

std::vector<double> change_times(const Setup& setup) {
  std::set<double> times;
  for (int path = 0; path < std::ssize(setup.paths); ++path) {
    for (const Link* link : links_of(setup, path)) {
      for (const Step& step : link->steps) times.insert(step.at_s);
    }
  }
  return {times.begin(), times.lower_bound(setup.duration_s)};
}

bool passes_packets(const Setup& setup, int path, double time_s) {
  return std::ranges::none_of(links_of(setup, path),
                              [&](const Link* link) { return is_dead(link->at(time_s)); });
}

bool drops_single_packets(const Setup& setup, int path) {
  const auto is_lossy = [](const Shape& shape) { return shape.loss > 0 && shape.loss < 1; };
  const auto is_ever_lossy = [&](const Link* link) {
    return is_lossy(link->shape) || std::ranges::any_of(link->steps, is_lossy, &Step::shape);
  };
  return setup.paths[path].policer || std::ranges::any_of(links_of(setup, path), is_ever_lossy);
}

}  // namespace cbbr
