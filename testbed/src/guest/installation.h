// SPDX-License-Identifier: GPL-2.0
// The files that come with the program, and the guest kernels that it builds from them. Both are
// found from the program's own place, so an installation can be moved.
#pragma once

#include <filesystem>
#include <string_view>

#include "support/files.h"

namespace cbbr {

class Installation {
 public:
  // `program` is PREFIX/bin/cbbr-testbed, or build/cbbr-testbed in a checkout.
  explicit Installation(const std::filesystem::path& program = own_executable());

  // The scenario or folder of scenarios that `input` names, with or without .toml: the user's own
  // if there is one, or else a shipped one.
  std::filesystem::path find_scenario(const std::filesystem::path& input) const;
  const std::filesystem::path& shipped_scenarios() const { return scenarios_; }

  // The folder for the "uml" or "qemu" guest kernel: that of `make kernel` if there is one, or else
  // one in the user's cache, where this builds what is missing or out of date.
  std::filesystem::path provide_kernel(std::string_view flavour) const;

 private:
  std::filesystem::path kernels_beside_;
  std::filesystem::path builder_;    // Empty for a program that was copied alone.
  std::filesystem::path scenarios_;  // Likewise.
};

}  // namespace cbbr
