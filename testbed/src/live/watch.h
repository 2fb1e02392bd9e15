// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <optional>
#include <string>

namespace cbbr::live {

struct WatchOptions {
  double interval_s = 1;
  std::optional<int> count = {};
  std::string program = {};  // The one that is running, for advice to name.
};

// Prints the subflows of this network namespace on standard output, until the count is reached or
// the reader goes away. Throws Error if the module is not loaded.
void watch(const WatchOptions& options);

}  // namespace cbbr::live
