// SPDX-License-Identifier: GPL-2.0
#include "analysis/histogram.h"

#include <algorithm>
#include <bit>
#include <cmath>

namespace cbbr {
namespace {

// A float's upper bits (the exponent and seven bits of mantissa) make 128 buckets an octave.
constexpr unsigned kDroppedBits = 16;

uint32_t bucket_of(double value) {
  return std::bit_cast<uint32_t>(static_cast<float>(value)) >> kDroppedBits;
}

double middle_of(uint32_t bucket) {
  return bucket == 0 ? 0 : std::bit_cast<float>(bucket << kDroppedBits | 1U << (kDroppedBits - 1));
}

}  // namespace

void Histogram::add(double value, double weight) {
  if (weight <= 0) return;
  min_ = empty() ? value : std::min(min_, value);
  max_ = std::max(max_, value);
  weights_[bucket_of(value)] += weight;
  total_ += weight;
}

double Histogram::percentile(double percent) const {
  if (percent <= 0) return min_;
  if (percent >= 100) return max_;
  double missing = total_ * percent / 100;
  for (const auto& [bucket, weight] : weights_) {
    missing -= weight;
    if (missing <= 0) return std::clamp(middle_of(bucket), min_, max_);
  }
  return max_;
}

std::vector<double> Histogram::percentiles() const {
  std::vector<double> values;
  for (int percent = 0; percent <= 100 && !empty(); ++percent)
    values.push_back(percentile(percent));
  return values;
}

double percentile_of(std::vector<double> values, double percent) {
  const double rank = std::ceil(static_cast<double>(values.size()) * percent / 100);
  const auto nth = values.begin() + static_cast<std::ptrdiff_t>(std::max(rank, 1.0) - 1);
  std::nth_element(values.begin(), nth, values.end());
  return *nth;
}

}  // namespace cbbr
