// SPDX-License-Identifier: GPL-2.0
// Holds the paths that a user has named against those that the files show.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "analysis/analyze.h"

namespace cbbr {

class NamedPaths {
 public:
  explicit NamedPaths(std::vector<PathAddresses> paths);

  // For each run. One that lacks a path may be right, as plain TCP beside MPTCP is.
  void warn_of_unused(const std::string& file, Measurement& measurement);

  // Throws Error for a path that no run has used, while one used a path that has no name.
  void refuse_mistyped() const;

 private:
  std::string describe(size_t path) const;

  std::vector<PathAddresses> paths_;
  std::set<size_t> used_;
  std::string unnamed_;  // Of the first run that has such paths.
};

}  // namespace cbbr
