// SPDX-License-Identifier: GPL-2.0
#include "analysis/named_paths.h"

#include <utility>

#include "support/error.h"
#include "support/text.h"

namespace cbbr {

NamedPaths::NamedPaths(std::vector<PathAddresses> paths) : paths_(std::move(paths)) {}

std::string NamedPaths::describe(size_t path) const {
  return fmt::format("--path {}={}", paths_[path].name, join(paths_[path].addresses, ","));
}

void NamedPaths::warn_of_unused(const std::string& file, Measurement& measurement) {
  // The figures of a flagged run are not shown, and a missing path may be why.
  if (paths_.empty() || !measurement.flags.empty()) return;
  if (measurement.paths.empty()) {
    measurement.warnings.push_back(file + ": iperf3 tells nothing of paths, so --path is not used");
    return;
  }
  std::set<size_t> used;
  for (const Flow& flow : measurement.flows) {
    for (const PathTraffic& traffic : flow.paths) used.insert(traffic.path);
  }
  std::vector<std::string> others;
  for (size_t path = 0; path < measurement.paths.size(); ++path) {
    if (path >= paths_.size()) {
      others.push_back(measurement.paths[path].name);
    } else if (!used.contains(path)) {
      measurement.warnings.push_back(fmt::format("{}: no subflow is on {}", file, describe(path)));
    }
  }
  used_.merge(used);
  if (unnamed_.empty() && !others.empty()) unnamed_ = file + " has " + join(others, ", ");
}

void NamedPaths::refuse_mistyped() const {
  for (size_t path = 0; path < paths_.size() && !unnamed_.empty(); ++path) {
    if (!used_.contains(path)) fail("{} matches no subflow; {}", describe(path), unnamed_);
  }
}

}  // namespace cbbr
