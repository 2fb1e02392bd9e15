// SPDX-License-Identifier: GPL-2.0
#include "scenario/units.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <utility>
#include <vector>

#include "scenario/text.h"

namespace cbbr {
namespace {

// A value is number * times / over: dividing keeps "25ms" exactly equal to 0.025.
struct Unit {
  std::string name;
  Dimension dimension;
  double times = 1;
  double over = 1;
};

std::vector<Unit> list_units() {
  using enum Dimension;
  std::vector<Unit> units = {{"%", kFraction, 1, 100},
                             {"percent", kFraction, 1, 100},
                             {"BDP", kBdp},
                             {"packets", kSize, kPacketBytes},
                             {"packet", kSize, kPacketBytes},
                             {"pkts", kSize, kPacketBytes}};
  for (const char* name : {"s", "sec", "secs", "second", "seconds"}) units.push_back({name, kTime});
  for (const char* name : {"ms", "msec", "millisecond", "milliseconds"}) {
    units.push_back({name, kTime, 1, 1e3});
  }
  for (const char* name : {"us", "usec", "\u00B5s", "\u03BCs"}) {
    units.push_back({name, kTime, 1, 1e6});
  }
  for (const char* name : {"min", "minute", "minutes"}) units.push_back({name, kTime, 60});
  units.push_back({"h", kTime, 3600});

  const std::vector<std::pair<std::string, double>> prefixes = {
      {"", 1}, {"k", 1e3}, {"M", 1e6}, {"G", 1e9}, {"Ki", 0x1p10}, {"Mi", 0x1p20}, {"Gi", 0x1p30}};
  for (const auto& [prefix, factor] : prefixes) {
    for (const char* name : {"bit", "bits", "bit/s", "bits/s", "bit/sec", "bits/sec", "bps"}) {
      units.push_back({prefix + name, kRate, factor});
    }
    units.push_back({prefix + "b/s", kRate, factor});
    units.push_back({prefix + "B/s", kRate, 8 * factor});
    for (const char* name : {"B", "byte", "bytes"}) units.push_back({prefix + name, kSize, factor});
  }
  return units;
}

// Case does not matter, except where a lone b or B is all that tells bits from bytes.
bool spells(std::string_view typed, const Unit& unit) {
  const std::string lower = lowercase(typed);
  if (lower != lowercase(unit.name)) return false;
  if (lower.ends_with("b") || lower.ends_with("b/s") || lower.ends_with("bps")) {
    const std::size_t b = lower.rfind('b');
    return typed[b] == unit.name[b];
  }
  return true;
}

const Unit& find_unit(std::string_view typed) {
  static const std::vector<Unit> units = list_units();
  const auto found = std::ranges::find_if(units, [&](const Unit& u) { return spells(typed, u); });
  if (found != units.end()) return *found;

  const std::string lower = lowercase(typed);
  if (std::ranges::any_of(units, [&](const Unit& u) { return lowercase(u.name) == lower; })) {
    throw UnitError(fmt::format(
        "'{0}' could mean bits or bytes; write {1}bit or {1}B/s for a rate, {1}B for a size", typed,
        typed.substr(0, lower.rfind('b'))));
  }
  throw UnitError(
      fmt::format("unknown unit '{}'; {}", typed,
                  suggest(typed, {"kbit", "Mbit", "Gbit", "Mbps", "us", "ms", "s", "min", "B", "kB",
                                  "MB", "GB", "packets", "BDP", "%"})));
}

struct Description {
  const char* noun;
  const char* usual_unit;
};

Description describe(Dimension dimension) {
  switch (dimension) {
    case Dimension::kRate:
      return {"a rate", "Mbit"};
    case Dimension::kTime:
      return {"a time", "ms"};
    case Dimension::kSize:
      return {"a size", "kB"};
    case Dimension::kFraction:
      return {"a percentage", "%"};
    case Dimension::kBdp:
      return {"a multiple of the BDP", "BDP"};
    case Dimension::kNumber:
      break;
  }
  return {"a plain number", ""};
}

std::string in_unit(double number, const char* unit) {
  return fmt::format(fmt::runtime(std::abs(number) < 9999 ? "{:.4g}{}" : "{:.0f}{}"), number, unit);
}

}  // namespace

Quantity parse_quantity(std::string_view text) {
  std::string_view rest = trim_spaces(text);
  if (rest.starts_with('+')) rest.remove_prefix(1);
  double number = 0;
  const auto [end, error] = std::from_chars(rest.data(), rest.data() + rest.size(), number);
  if (error == std::errc::invalid_argument) {
    throw UnitError(fmt::format("'{}' does not start with a number", text));
  }
  rest = trim_spaces(rest.substr(static_cast<std::size_t>(end - rest.data())));
  if (rest.find_first_of(",.'_0123456789") == 0) {
    throw UnitError(fmt::format(
        "the number in '{}' is ambiguous; use a point for decimals and no thousands separator",
        text));
  }
  Quantity quantity{number, Dimension::kNumber};
  if (!rest.empty()) {
    const Unit& unit = find_unit(rest);
    quantity = {number * unit.times / unit.over, unit.dimension};
  }
  if (error != std::errc() || !std::isfinite(quantity.value)) {
    throw UnitError(fmt::format("'{}' is out of range", text));
  }
  return quantity;
}

std::optional<Quantity> try_parse_quantity(std::string_view text) {
  try {
    return parse_quantity(text);
  } catch (const UnitError&) {
    return std::nullopt;
  }
}

double parse_as(std::string_view text, Dimension dimension) {
  const Quantity quantity = parse_quantity(text);
  if (quantity.dimension == dimension) return quantity.value;
  const Description wanted = describe(dimension);
  if (quantity.dimension != Dimension::kNumber) {
    throw UnitError(fmt::format("'{}' is {}; write {}, such as \"10{}\"", text,
                                describe(quantity.dimension).noun, wanted.noun, wanted.usual_unit));
  }
  if (quantity.value == 0) return 0;
  if (dimension == Dimension::kTime) {
    throw UnitError(fmt::format(R"({0} needs a unit, as in "{0}s" or "{0}ms")", trim_spaces(text)));
  }
  throw UnitError(
      fmt::format("{0} needs a unit, as in \"{0}{1}\"", trim_spaces(text), wanted.usual_unit));
}

std::string_view noun_for(Dimension dimension) { return describe(dimension).noun; }

std::string format_quantity(Quantity quantity) {
  const double value = quantity.value;
  const double size = std::abs(value);
  switch (quantity.dimension) {
    case Dimension::kRate:
      if (size >= 1e9) return in_unit(value / 1e9, "Gbit");
      return size >= 1e6 ? in_unit(value / 1e6, "Mbit") : in_unit(value / 1e3, "kbit");
    case Dimension::kTime:
      return size >= 1 ? in_unit(value, "s") : in_unit(value * 1e3, "ms");
    case Dimension::kSize:
      if (size >= 1e6) return in_unit(value / 1e6, "MB");
      return size >= 1e3 ? in_unit(value / 1e3, "kB") : in_unit(value, "B");
    case Dimension::kFraction:
      return in_unit(value * 100, "%");
    case Dimension::kBdp:
      return in_unit(value, "BDP");
    case Dimension::kNumber:
      break;
  }
  return in_unit(value, "");
}

}  // namespace cbbr
