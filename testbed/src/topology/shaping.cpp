// SPDX-License-Identifier: GPL-2.0
#include "topology/shaping.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "scenario/units.h"
#include "topology/hops.h"
#include "topology/release_schedule.h"

namespace cbbr {

namespace {

// tbf loses the time by which its timer is late unless the bucket has room for it. More room would
// let bursts pass above the rate, and BBR would take them for bandwidth.
constexpr double kTimerSlackS = 200e-6;
constexpr double kMinSlackBytes = 64;
constexpr double kMinRateBps = 1000;
// A frame takes no whole nanosecond at this rate, and so needs no timer.
constexpr std::string_view kNoLimit = "100tbit";

double least_bucket_bytes(double rate_bps) {
  return kFrameBytes + std::max(kMinSlackBytes, rate_bps / 8 * kTimerSlackS);
}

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
  if (const std::optional<Link>& back = setup.paths[path].back) {
    shape = back->at(time_s);
    shape.delay_s = -relay_delay_s(*back);
  }
  for (const Link* link : links_of(setup, path)) shape.delay_s += link->at(time_s).delay_s;
  shape.up = passes_packets(setup, path, time_s);
  return shape;
}

std::string inner_qdisc(const Link& link, const Shape& shape) {
  if (!link.fq_codel) return "";
  return fmt::format("fq_codel limit {}", shape.buffer_bytes / kPacketBytes);
}

}  // namespace

bool is_dead(const Shape& shape) { return !shape.up || shape.loss >= 1; }

// With a rate, however high, netem keeps packets in order under jitter and when the delay falls.
std::string delay_qdisc(const Shape& shape) {
  const double left_to_relay_s = exceeds_netem(shape) ? shape.jitter_s : 0;
  return fmt::format("netem limit 10000000 rate {} delay {:.0f}us {:.0f}us {}", kNoLimit,
                     std::max(shape.delay_s - left_to_relay_s, 0.0) * 1e6,
                     (shape.jitter_s - left_to_relay_s) * 1e6, loss_clause(shape));
}

// tbf would queue or drop a GSO packet whole if it fits the bucket, which is unfair to the flows
// with larger ones. The peak bucket of one frame makes it cut up every one.
std::string queue_qdisc(const Shape& shape, const std::optional<Bucket>& bucket) {
  const double rate_bps = std::max(shape.rate_bps, kMinRateBps);
  const auto [bucket_bytes, peak_bps] = bucket.value_or(Bucket());
  const double packets = std::max(static_cast<double>(shape.buffer_bytes) / kPacketBytes, 1.0);
  const std::string peak =
      peak_bps > 0 ? fmt::format("{:.0f}bit mtu {:.0f}", peak_bps, least_bucket_bytes(peak_bps))
                   : fmt::format("{} mtu {:.0f}", kNoLimit, kFrameBytes);
  return fmt::format("tbf rate {:.0f}bit burst {:.0f} limit {:.0f} peakrate {}", rate_bps,
                     std::max(least_bucket_bytes(rate_bps), static_cast<double>(bucket_bytes)),
                     packets * kFrameBytes, peak);
}

std::string policer_filter(const std::string& device, const Policer& policer) {
  return fmt::format(
      "filter add dev {} parent ffff: matchall action police rate {:.0f}bit burst {} drop", device,
      policer.rate_bps, policer.burst_bytes);
}

Qdiscs qdiscs_at(const Setup& setup, double time_s) {
  Qdiscs qdiscs;
  for (const Hop& hop : hops_of(setup)) {
    const Link& link = *hop.link;
    Shape shape = link.at(time_s);
    shape.delay_s -= relay_delay_s(link);
    qdiscs[hop.loop.a] = {delay_qdisc(shape)};
    if (shape.rate_bps == 0 || !link.opportunities.empty()) continue;
    qdiscs[hop.queue] = {queue_qdisc(shape, link.bucket), inner_qdisc(link, shape)};
  }
  for (int path = 0; path < std::ssize(setup.paths); ++path) {
    qdiscs[ack_delay_device(setup, path)] = {delay_qdisc(ack_shape(setup, path, time_s))};
  }
  return qdiscs;
}

std::vector<double> change_times(const Setup& setup) {
  std::set<double> times;
  for_each_link(setup, [&](const Link& link) {
    for (const Step& step : link.steps) times.insert(step.at_s);
  });
  for (const Path& path : setup.paths) {
    if (path.policer && path.policer->start_s > 0) times.insert(path.policer->start_s);
  }
  return {times.begin(), times.lower_bound(setup.duration_s)};
}

bool passes_packets(const Setup& setup, int path, double time_s) {
  const std::optional<Link>& back = setup.paths[path].back;
  if (back && is_dead(back->at(time_s))) return false;
  return std::ranges::none_of(links_of(setup, path),
                              [&](const Link* link) { return is_dead(link->at(time_s)); });
}

// With a peak rate, tbf's bucket holds more than a frame.
bool drops_single_packets(const Link& link) {
  return (link.bucket && link.bucket->peak_rate_bps > 0) ||
         link.ever([](const Shape& shape) { return shape.loss > 0 && shape.loss < 1; });
}

bool drops_single_packets(const Setup& setup, int path) {
  return setup.paths[path].policer ||
         std::ranges::any_of(links_of(setup, path),
                             [](const Link* link) { return drops_single_packets(*link); });
}

}  // namespace cbbr
