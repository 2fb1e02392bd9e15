// SPDX-License-Identifier: GPL-2.0
// Made-up radio links with the statistics of recorded ones; docs/links.md compares them.
// Each has the given mean rate over its length.
#pragma once

#include <cstdint>
#include <map>

#include "scenario/dice.h"
#include "scenario/setup.h"

namespace cbbr {

// LTE in a moving car.
Opportunities cellular_link(double mean_rate_bps, std::int64_t length_ms, Dice& dice);

struct SatelliteLink {
  Opportunities opportunities;
  std::map<double, double> extra_delay_s;  // One way, by the time from which it holds.
};

// A Starlink terminal, which is handed to another satellite every 15 s.
SatelliteLink starlink_link(double mean_rate_bps, std::int64_t length_ms, Dice& dice);

}  // namespace cbbr
