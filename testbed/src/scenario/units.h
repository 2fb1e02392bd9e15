// SPDX-License-Identifier: GPL-2.0
// Numbers with units, as people type them: "100Mbit", "100 Mbps", "0.1 %".
#pragma once

#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

namespace cbbr {

inline constexpr int kPacketBytes = 1500;

enum class Dimension : std::uint8_t {
  kNumber,    // No unit.
  kRate,      // bit/s
  kTime,      // s
  kSize,      // bytes
  kFraction,  // of 1; written in %
  kBdp,       // bandwidth-delay products
};

struct Quantity {
  double value = 0;  // Finite.
  Dimension dimension = Dimension::kNumber;
};

// Says what is wrong and what to write instead; the caller adds where.
class UnitError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

Quantity parse_quantity(std::string_view text);
std::optional<Quantity> try_parse_quantity(std::string_view text);

// Insists on a unit of that dimension. Only 0, which is the same in every unit, may go without.
double parse_as(std::string_view text, Dimension dimension);

// "a rate"
std::string_view noun_for(Dimension dimension);

// Four significant digits in the most readable unit, in a form that parse_quantity reads.
std::string format_quantity(Quantity quantity);

}  // namespace cbbr
