// SPDX-License-Identifier: GPL-2.0
// All that differs between MPTCP v0.94 and mainline when a variant is put in place.
#pragma once

#include <stdexcept>
#include <vector>

#include "scenario/scenario.h"
#include "topology/mptcp_stack.h"
#include "topology/network.h"

namespace cbbr {

// The kernel has no such congestion control or scheduler, and no module provides it.
class VariantUnavailable : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// The paths on which the variant's connection has a subflow.
std::vector<int> paths_used(const Setup& setup, const Variant& variant);

// While it lives, connections in the network get the variant's algorithms and paths.
class VariantSelection {
 public:
  // Throws VariantUnavailable or Error.
  VariantSelection(Network& network, const Setup& setup, const Variant& variant);

  // Tells the path manager that one of the client's devices went down or came up.
  void path_changed(int path, bool up);

  // Waits until the path manager knows the paths as they are now.
  void settle() const;

 private:
  void select_congestion_control();
  void select_scheduler();
  void set_module_parameters();
  void offer_paths_v094();
  void offer_paths_mainline();
  bool is_offered(int path) const;

  Network& network_;
  const Setup& setup_;
  const Variant& variant_;
  MptcpStack stack_ = running_stack();
  Settings settings_;
};

}  // namespace cbbr
