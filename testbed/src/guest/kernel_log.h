// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "support/unique_fd.h"

namespace cbbr {

// The message of a /dev/kmsg record, if it is the kernel's own and a sign of trouble.
std::optional<std::string> warning_in(std::string_view record);

// Follows the log of the kernel that this process runs on.
class KernelLog {
 public:
  KernelLog();

  // Those logged since the last call, or since construction.
  std::vector<std::string> new_warnings();

 private:
  UniqueFd log_;
};

}  // namespace cbbr
