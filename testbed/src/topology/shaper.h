// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "support/clock.h"
#include "topology/network.h"
#include "topology/relay.h"
#include "topology/shaping.h"
#include "topology/variant_selection.h"

namespace cbbr {

// Gives a network the links of one run, and changes them as the run goes on.
class Shaper {
 public:
  // Throws VariantUnavailable, which leaves the network as it was, or Error.
  Shaper(Network& network, const Setup& setup, VariantSelection& selection, std::uint32_t seed);

  // Traces and batches count their time from `zero`.
  void start_at(Clock::time_point zero);
  // Throws Error if a link has not been what it should.
  void verify();
  void advance_to(double time_s);

  // Drops what is queued and readies the network for the next run. A network that was left without
  // this, as by an exception, must not be used again.
  void clear();

 private:
  void add_qdiscs(std::uint32_t seed);
  void start_relay(std::uint32_t seed);
  void prepare_hosts();
  Lines start_policers(double time_s);
  void set_path_up(int path, bool up);

  Network& network_;
  const Setup& setup_;
  VariantSelection& selection_;
  Qdiscs qdiscs_;
  std::vector<bool> path_up_;
  std::vector<bool> policing_;
  std::optional<Relay> relay_;
  Lines router_undo_;
  Lines sender_undo_;
};

}  // namespace cbbr
