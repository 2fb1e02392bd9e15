// SPDX-License-Identifier: GPL-2.0
#include "analysis/capacity.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "analysis/bins.h"
#include "support/error.h"

namespace cbbr {
namespace {

Series bytes_per_bin(const std::vector<CapacityStep>& steps, double duration_s) {
  Series bytes(bins_until(duration_s));
  for (size_t i = 0; i < steps.size(); ++i) {
    const double from_s = steps[i].from_s;
    const double to_s = std::min(i + 1 < steps.size() ? steps[i + 1].from_s : HUGE_VAL, duration_s);
    for (size_t bin = bin_at(from_s); bin < bins_until(to_s); ++bin) {
      const double seconds = std::min(to_s, bin_start(bin + 1)) - std::max(from_s, bin_start(bin));
      bytes[bin] += steps[i].rate_bps / 8 * std::max(seconds, 0.0);
    }
  }
  return bytes;
}

struct BinnedLink {
  std::vector<size_t> paths;
  Series bytes;
};

void add_bin(const std::vector<BinnedLink>& links, size_t bin, Measurement& measurement) {
  std::vector<double> alone(measurement.paths.size(), HUGE_VAL);
  for (const BinnedLink& link : links) {
    for (const size_t path : link.paths) alone[path] = std::min(alone[path], link.bytes[bin]);
  }

  // A shared link is its paths' bottleneck while together they could carry more than it does.
  std::vector<double> together = alone;
  std::vector<size_t> bottleneck(alone.size());
  std::iota(bottleneck.begin(), bottleneck.end(), 0);
  for (const BinnedLink& link : links) {
    double offered = 0;
    for (const size_t path : link.paths) offered += together[path];
    if (link.paths.size() < 2 || offered <= link.bytes[bin]) continue;
    for (const size_t path : link.paths) {
      together[path] *= link.bytes[bin] / offered;
      bottleneck[path] = std::ranges::min(link.paths);
    }
  }

  double total = 0;
  for (size_t path = 0; path < alone.size(); ++path) {
    if (std::isinf(alone[path])) continue;
    measurement.paths[path].capacity_bytes.push_back(alone[path]);
    measurement.paths[path].bottleneck.push_back(static_cast<double>(bottleneck[path]));
    total += together[path];
  }
  measurement.capacity_bytes.push_back(total);
}

}  // namespace

void add_capacities(const std::vector<LinkCapacity>& links, Measurement& measurement) {
  std::vector<BinnedLink> binned;
  for (const LinkCapacity& link : links) {
    for (const size_t path : link.paths) {
      if (path >= measurement.paths.size())
        fail("a link names path {}, which is unknown", path + 1);
    }
    binned.push_back({link.paths, bytes_per_bin(link.steps, measurement.duration_s)});
  }
  if (binned.empty()) return;
  for (size_t bin = 0; bin < bins_until(measurement.duration_s); ++bin) {
    add_bin(binned, bin, measurement);
  }
}

}  // namespace cbbr
