// SPDX-License-Identifier: GPL-2.0
#include "scenario/link_models.h"

#include <algorithm>
#include <numeric>

#include "scenario/units.h"

namespace cbbr {
namespace {

// Shadowing by buildings and hills, and the load of the cell.
constexpr double kSlowFadingSigma = 0.62;
constexpr double kSlowFadingMs = 4000;
constexpr double kFastFadingSigma = 0.2;
constexpr double kFastFadingMs = 100;
// The cell serves a user in spells. The pauses have a heavy tail, which ends in outages.
constexpr double kSpellMs = 90;
constexpr double kShortestPauseMs = 20;
constexpr double kLongestPauseMs = 3000;
constexpr double kPauseShape = 1.75;
constexpr double kCellularGrantChance = 0.45;

constexpr std::int64_t kHandoverPeriodMs = 15000;
constexpr double kShortestHandoverMs = 55;
constexpr double kLongestHandoverMs = 115;
constexpr double kSatelliteRateSigma = 0.18;
constexpr double kBurstSizeSigma = 0.35;
constexpr double kLargestExtraDelayS = 0.01;
// A terminal gets a burst every few milliseconds.
constexpr double kShortestBurstGapMs = 1.3;
constexpr double kLongestBurstGapMs = 5.4;

// A factor whose logarithm wanders about 0, and forgets where it was in `memory_ms`.
class Fading {
 public:
  Fading(double sigma, double memory_ms, Dice& dice)
      : kept_(std::exp(-1 / memory_ms)),
        kick_(sigma * std::sqrt(1 - kept_ * kept_)),
        level_(sigma * dice.normal()) {}

  double next_ms(Dice& dice) {
    level_ = kept_ * level_ + kick_ * dice.normal();
    return std::exp(level_);
  }

 private:
  double kept_;
  double kick_;
  double level_;
};

// Deals out the packets of the mean rate in proportion to each millisecond's weight.
Opportunities deal(const std::vector<double>& weights, double mean_rate_bps) {
  const double packets =
      mean_rate_bps / 8 / kPacketBytes * static_cast<double>(weights.size()) / 1e3;
  const double per_weight = packets / std::accumulate(weights.begin(), weights.end(), 1e-9);
  Opportunities opportunities;
  opportunities.reserve(weights.size());
  double credit = 0;
  for (const double weight : weights) {
    credit += weight * per_weight;
    opportunities.push_back(static_cast<std::uint16_t>(std::min<double>(credit, UINT16_MAX)));
    credit -= opportunities.back();
  }
  return opportunities;
}

}  // namespace

Opportunities cellular_link(double mean_rate_bps, std::int64_t length_ms, Dice& dice) {
  Fading slow(kSlowFadingSigma, kSlowFadingMs, dice);
  Fading fast(kFastFadingSigma, kFastFadingMs, dice);
  std::vector<double> weights(length_ms);
  bool served = false;
  double left_ms = 0;
  for (double& weight : weights) {
    if (--left_ms <= 0) {
      served = !served;
      left_ms = served ? dice.exponential(kSpellMs)
                       : std::min(dice.pareto(kShortestPauseMs, kPauseShape), kLongestPauseMs);
    }
    weight = slow.next_ms(dice);
    weight *= fast.next_ms(dice);
    if (!served || !dice.chance(kCellularGrantChance)) weight = 0;
  }
  return deal(weights, mean_rate_bps);
}

SatelliteLink starlink_link(double mean_rate_bps, std::int64_t length_ms, Dice& dice) {
  SatelliteLink link;
  std::vector<double> weights(length_ms);
  for (std::int64_t start_ms = -std::llround(dice.uniform(0, kHandoverPeriodMs - 1));
       start_ms < length_ms; start_ms += kHandoverPeriodMs) {
    const double level = std::exp(kSatelliteRateSigma * dice.normal());
    const auto from_ms = static_cast<double>(start_ms);
    link.extra_delay_s[std::max(from_ms, 0.0) / 1e3] = dice.uniform(0, kLargestExtraDelayS);
    const auto end_ms = static_cast<double>(std::min(start_ms + kHandoverPeriodMs, length_ms));
    double time_ms = from_ms + dice.uniform(kShortestHandoverMs, kLongestHandoverMs);
    while (time_ms < end_ms) {
      if (time_ms >= 0)
        weights[static_cast<size_t>(time_ms)] += level * std::exp(kBurstSizeSigma * dice.normal());
      time_ms += dice.uniform(kShortestBurstGapMs, kLongestBurstGapMs);
    }
  }
  link.opportunities = deal(weights, mean_rate_bps);
  return link;
}

}  // namespace cbbr
