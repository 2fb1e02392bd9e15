// SPDX-License-Identifier: GPL-2.0
#pragma once

#include "torture/load.h"

namespace cbbr::torture {

struct Trial {
  std::string name;
  // Throws Error if it fails, and Skipped if the kernel cannot do it.
  std::function<void(Context&)> run;
  // Parts of messages by which the stack rightly reports what the trial does to it.
  std::vector<std::string> provoked = {};
  bool only_when_named = false;
};

std::vector<Trial> all_trials();

}  // namespace cbbr::torture
