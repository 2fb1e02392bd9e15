// SPDX-License-Identifier: GPL-2.0
// Random numbers that a seed fixes on every platform, which the distributions of <random> are not.
#pragma once

#include <cmath>
#include <cstdint>
#include <numbers>
#include <random>

namespace cbbr {

class Dice {
 public:
  explicit Dice(std::uint64_t seed) : engine_(seed) {}

  // Above 0 and below 1.
  double unit() { return (static_cast<double>(engine_() >> 12) + 0.5) * 0x1p-52; }

  bool chance(double probability) { return unit() < probability; }
  double uniform(double low, double high) { return std::lerp(low, high, unit()); }
  double exponential(double mean) { return -mean * std::log(unit()); }
  double pareto(double least, double shape) { return least * std::pow(unit(), -1 / shape); }

  double normal() {
    const double radius = std::sqrt(exponential(2));
    return radius * std::cos(2 * std::numbers::pi * unit());
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace cbbr
