// SPDX-License-Identifier: GPL-2.0
#include "topology/shaper.h"

#include <fmt/core.h>

#include "topology/kernel_features.h"
#include "topology/routing.h"

namespace cbbr {

namespace {

std::string root_qdisc(std::string_view verb, const std::string& device, std::string_view qdisc) {
  return fmt::format("qdisc {} dev {} root {}", verb, device, qdisc);
}

std::string inner_qdisc(std::string_view verb, const std::string& device, std::string_view qdisc) {
  return fmt::format("qdisc {} dev {} parent 1:1 {}", verb, device, qdisc);
}

}  // namespace

Shaper::Shaper(Network& network, const Setup& setup, VariantSelection& selection,
               std::uint32_t seed)
    : network_(network),
      setup_(setup),
      selection_(selection),
      qdiscs_(qdiscs_at(setup, 0)),
      path_up_(setup.paths.size(), true),
      policing_(setup.paths.size(), false) {
  require_qdiscs(network, setup);
  network.ip(Node::kRouter).run(run_routing(network.layout(), setup));
  add_qdiscs(seed);
  start_relay(seed);
  prepare_hosts();
  advance_to(0);
  selection.settle();
}

void Shaper::add_qdiscs(std::uint32_t seed) {
  Lines lines;
  std::uint64_t device_seed = std::uint64_t{seed} << 8;
  const NetNamespace::Visit visit(network_.node(Node::kRouter));
  for (const auto& [device, qdisc] : qdiscs_) {
    if (qdisc.root.starts_with("netem")) {
      add_seeded_netem(device, ++device_seed);
      lines.push_back(root_qdisc("change", device, qdisc.root));
    } else {
      lines.push_back(root_qdisc("add", device, "handle 1: " + qdisc.root));
    }
    if (!qdisc.inner.empty()) lines.push_back(inner_qdisc("add", device, qdisc.inner));
    router_undo_.push_back(root_qdisc("delete", device, ""));
  }
  for (int path = 0; path < std::ssize(setup_.paths); ++path) {
    if (!setup_.paths[path].policer) continue;
    const std::string device = router_device(sender_of(setup_), path);
    lines.push_back(fmt::format("qdisc add dev {} ingress", device));
    router_undo_.push_back(fmt::format("qdisc delete dev {} ingress", device));
  }
  network_.tc(Node::kRouter).run(lines);
}

void Shaper::start_relay(std::uint32_t seed) {
  const std::vector<Hop> hops = hops_of(setup_);
  if (std::ranges::none_of(hops, [](const Hop& hop) { return hop.detour.has_value(); })) return;
  const bool timed = has_timed_departures(network_);
  const NetNamespace::Visit visit(network_.node(Node::kRouter));
  Lines lines;
  for (const Hop& hop : hops) {
    if (!hop.detour) continue;
    set_checksum_offload(hop.detour->feeder, false);
    if (!timed || !hop.detour->to_is_free) continue;
    lines.push_back(root_qdisc("add", hop.detour->to, kDepartureQdisc));
    router_undo_.push_back(root_qdisc("delete", hop.detour->to, ""));
  }
  network_.tc(Node::kRouter).run(lines);
  relay_.emplace(hops, setup_.ip_version, seed, timed);
}

void Shaper::start_at(Clock::time_point zero) {
  if (relay_) relay_->start_at(zero);
}

void Shaper::verify() {
  if (relay_) relay_->verify();
}

void Shaper::prepare_hosts() {
  network_.node(receiver_of(setup_)).inside([&] {
    for (int path = 0; path < std::ssize(setup_.paths); ++path) {
      const std::optional<Link>& back = setup_.paths[path].back;
      set_segmentation_offload(host_device(path), !back || !drops_single_packets(*back));
    }
  });
  Lines lines;
  const NetNamespace::Visit visit(network_.node(sender_of(setup_)));
  for (int path = 0; path < std::ssize(setup_.paths); ++path) {
    set_segmentation_offload(host_device(path), !drops_single_packets(setup_, path));
    if (!setup_.fq) continue;
    lines.push_back(root_qdisc("add", host_device(path), "fq"));
    sender_undo_.push_back(root_qdisc("delete", host_device(path), ""));
  }
  network_.tc(sender_of(setup_)).run(lines);
}

Lines Shaper::start_policers(double time_s) {
  Lines lines;
  for (int path = 0; path < std::ssize(setup_.paths); ++path) {
    const std::optional<Policer>& policer = setup_.paths[path].policer;
    if (!policer || policing_[path] || time_s < policer->start_s) continue;
    policing_[path] = true;
    lines.push_back(policer_filter(router_device(sender_of(setup_), path), *policer));
  }
  return lines;
}

void Shaper::advance_to(double time_s) {
  Lines lines = start_policers(time_s);
  std::vector<std::string> changed_queues;
  for (const auto& [device, qdisc] : qdiscs_at(setup_, time_s)) {
    if (std::exchange(qdiscs_[device], qdisc) == qdisc) continue;
    lines.push_back(root_qdisc("change", device, qdisc.root));
    if (!qdisc.inner.empty()) lines.push_back(inner_qdisc("change", device, qdisc.inner));
    if (qdisc.root.starts_with("tbf")) changed_queues.push_back(device);
  }
  network_.tc(Node::kRouter).run(lines);
  // tbf would sleep on until its first packet is due at the old rate, which may take seconds.
  for (const std::string& device : changed_queues) network_.router_waker().wake(device);

  for (int path = 0; path < std::ssize(setup_.paths); ++path) {
    set_path_up(path, setup_.paths[path].link.at(time_s).up);
  }
}

void Shaper::set_path_up(int path, bool up) {
  if (path_up_[path] == up) return;
  path_up_[path] = up;
  network_.ip(Node::kClient)
      .run(up ? raise_client_path(setup_.ip_version, path)
              : Lines{fmt::format("link set {} down", host_device(path))});
  selection_.path_changed(path, up);
}

void Shaper::clear() {
  verify();
  relay_.reset();
  network_.node(Node::kRouter).inside([&] {
    for (const Hop& hop : hops_of(setup_)) {
      if (hop.detour) set_checksum_offload(hop.detour->feeder, true);
    }
  });
  network_.tc(Node::kRouter).run(std::exchange(router_undo_, {}));
  network_.tc(sender_of(setup_)).run(std::exchange(sender_undo_, {}));
  for (int path = 0; path < std::ssize(setup_.paths); ++path) set_path_up(path, true);
}

}  // namespace cbbr
