// SPDX-License-Identifier: GPL-2.0
#include "topology/shaper.h"

#include <fmt/core.h>

#include "topology/routing.h"

namespace cbbr {

namespace {

std::string root_qdisc(std::string_view verb, const std::string& device, std::string_view qdisc) {
  return fmt::format("qdisc {} dev {} root {}", verb, device, qdisc);
}

}  // namespace

Shaper::Shaper(Network& network, const Setup& setup, VariantSelection& selection,
               std::uint32_t seed)
    : network_(network),
      setup_(setup),
      selection_(selection),
      qdiscs_(qdiscs_at(setup, 0)),
      path_up_(setup.paths.size(), true) {
  network.ip(Node::kRouter).run(run_routing(network.layout(), setup));
  add_qdiscs(seed);
  prepare_sender();
  advance_to(0);
  selection.settle();
}

void Shaper::add_qdiscs(std::uint32_t seed) {
  Lines lines;
  std::uint64_t device_seed = std::uint64_t{seed} << 8;
  const NetNamespace::Visit visit(network_.node(Node::kRouter));
  for (const auto& [device, qdisc] : qdiscs_) {
    const bool is_netem = qdisc.starts_with("netem");
    if (is_netem) add_seeded_netem(device, ++device_seed);
    lines.push_back(root_qdisc(is_netem ? "change" : "add", device, qdisc));
    router_undo_.push_back(root_qdisc("delete", device, ""));
  }
  for (int path = 0; path < std::ssize(setup_.paths); ++path) {
    const std::optional<Policer>& policer = setup_.paths[path].policer;
    if (!policer) continue;
    const std::string device = path_devices(setup_, path).ingress;
    lines.push_back(fmt::format("qdisc add dev {} ingress", device));
    lines.push_back(fmt::format(
        "filter add dev {} parent ffff: matchall action police rate {:.0f}bit burst {} drop",
        device, policer->rate_bps, policer->burst_bytes));
    router_undo_.push_back(fmt::format("qdisc delete dev {} ingress", device));
  }
  network_.tc(Node::kRouter).run(lines);
}

void Shaper::prepare_sender() {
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

void Shaper::advance_to(double time_s) {
  Lines lines;
  std::vector<std::string> changed_queues;
  for (const auto& [device, qdisc] : qdiscs_at(setup_, time_s)) {
    if (std::exchange(qdiscs_[device], qdisc) == qdisc) continue;
    lines.push_back(root_qdisc("change", device, qdisc));
    if (qdisc.starts_with("tbf")) changed_queues.push_back(device);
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
  network_.tc(Node::kRouter).run(std::exchange(router_undo_, {}));
  network_.tc(sender_of(setup_)).run(std::exchange(sender_undo_, {}));
  for (int path = 0; path < std::ssize(setup_.paths); ++path) set_path_up(path, true);
}

}  // namespace cbbr
