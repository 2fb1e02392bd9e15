// SPDX-License-Identifier: GPL-2.0
#include "analysis/rtt_probing.h"

#include <algorithm>
#include <cmath>

#include "analysis/bins.h"

namespace cbbr {
namespace {

constexpr double kProbePackets = 4;
constexpr double kProbeSeconds = 0.2;
constexpr double kLeastSpacingSeconds = 9;  // BBR probes every 10 s.
constexpr size_t kSurroundingBins = 10;

struct Dip {
  size_t first;
  size_t end;
  double lost_bytes;
};

double mean_of(const Series& series, size_t first, size_t end) {
  double sum = 0;
  for (size_t bin = first; bin < end; ++bin) sum += value_at(series, bin);
  return end > first ? sum / static_cast<double>(end - first) : 0;
}

// The path's RTT just after a dip, when its own queue is empty, is the one that timed the probe.
double rtt_near(const Series& rtt_s, size_t bin) {
  double least = HUGE_VAL;
  for (size_t i = bin - std::min(bin, kSurroundingBins); i < bin + kSurroundingBins; ++i) {
    if (value_at(rtt_s, i) > 0) least = std::min(least, rtt_s[i]);
  }
  return least;
}

std::vector<Dip> find_dips(const PathTraffic& path, double segment_bytes, size_t bin_count) {
  const Series& bytes = path.wire_bytes;
  std::vector<Dip> dips;
  for (size_t first = kSurroundingBins; first < bin_count; ++first) {
    const double rtt_s = rtt_near(path.rtt_s, first);
    if (std::isinf(rtt_s)) continue;
    const double before = mean_of(bytes, first - kSurroundingBins, first);
    const double low =
        std::min(kProbePackets * segment_bytes * (kBinSeconds / rtt_s + 1), before / 2);
    size_t end = first;
    while (end < bin_count && value_at(bytes, end) < low) ++end;
    if (end == first) continue;

    const double level = mean_of(bytes, first, end);
    const double after = mean_of(bytes, end, std::min(end + kSurroundingBins, bin_count));
    const double longest_s = kProbeSeconds + 3 * rtt_s + kBinSeconds;
    // A dip shorter than a round trip can fall between two flights of four packets.
    const bool kept_sending = level > 0 || bin_start(end - first) <= rtt_s;
    const bool recovered = after >= low || end == bin_count;
    if (kept_sending && recovered && bin_start(end - first) <= longest_s) {
      dips.push_back({first, end, (before - level) * static_cast<double>(end - first)});
    }
    first = end;
  }
  return dips;
}

std::vector<Dip> deepest_spaced_apart(std::vector<Dip> dips) {
  std::ranges::stable_sort(dips, std::greater{}, &Dip::lost_bytes);
  std::vector<Dip> kept;
  for (const Dip& dip : dips) {
    const bool crowded = std::ranges::any_of(kept, [&](const Dip& other) {
      return std::abs(bin_start(dip.first) - bin_start(other.first)) < kLeastSpacingSeconds;
    });
    if (!crowded) kept.push_back(dip);
  }
  return kept;
}

}  // namespace

std::vector<bool> find_rtt_probing(const Flow& flow, size_t bin_count) {
  std::vector<bool> probing(bin_count);
  for (const PathTraffic& path : flow.paths) {
    for (const Dip& dip : deepest_spaced_apart(find_dips(path, flow.segment_bytes, bin_count))) {
      // The dip's edges lie inside the neighbouring bins, and refilling takes a round trip.
      const size_t end = dip.end + 1 + bins_until(rtt_near(path.rtt_s, dip.first));
      for (size_t bin = dip.first - 1; bin < std::min(end, bin_count); ++bin) probing[bin] = true;
    }
  }
  return probing;
}

}  // namespace cbbr
