// SPDX-License-Identifier: GPL-2.0
#include "topology/hops.h"

#include "topology/release_schedule.h"

namespace cbbr {

namespace {

// `next_is_free`: no other qdisc sits on it, and all of the link's packets leave by it.
Hop make_hop(const Link& link, const Loop& loop, const std::string& next, bool next_is_free) {
  const bool batches = link.batch_s > 0;
  Hop hop = {&link, loop, next_is_free && !batches ? next : loop.b, next, std::nullopt};
  // A queue after the relay would spread its batches out again.
  if (batches) {
    hop.detour = {loop.b, loop.a, next, next_is_free};
  } else if (needs_relay(link)) {
    hop.detour = {loop.a, loop.b, hop.queue,
                  !link.opportunities.empty() || link.shape.rate_bps == 0};
  }
  return hop;
}

}  // namespace

Hop path_hop(const Setup& setup, int path) {
  const std::optional<int> bottleneck = setup.paths[path].bottleneck;
  return make_hop(
      setup.paths[path].link, path_loop(path),
      bottleneck ? bottleneck_loop(*bottleneck).a : router_device(receiver_of(setup), path),
      !bottleneck);
}

// Any device will do towards the server. Routes of their own part the client's data again.
Hop bottleneck_hop(const Setup& setup, int bottleneck) {
  const auto crossing = std::ranges::find(setup.paths, bottleneck, &Path::bottleneck);
  return make_hop(setup.bottlenecks[bottleneck].link, bottleneck_loop(bottleneck),
                  router_device(Node::kServer, static_cast<int>(crossing - setup.paths.begin())),
                  false);
}

std::optional<Hop> back_hop(const Setup& setup, int path) {
  const std::optional<Link>& back = setup.paths[path].back;
  if (!back) return std::nullopt;
  return make_hop(*back, back_loop(path), router_device(sender_of(setup), path), true);
}

std::vector<Hop> hops_of(const Setup& setup) {
  std::vector<Hop> hops;
  for (int path = 0; path < std::ssize(setup.paths); ++path) {
    hops.push_back(path_hop(setup, path));
    if (const std::optional<Hop> back = back_hop(setup, path)) hops.push_back(*back);
  }
  for (int i = 0; i < std::ssize(setup.bottlenecks); ++i) hops.push_back(bottleneck_hop(setup, i));
  return hops;
}

std::string ack_delay_device(const Setup& setup, int path) {
  return setup.paths[path].back ? back_loop(path).a : router_device(sender_of(setup), path);
}

}  // namespace cbbr
