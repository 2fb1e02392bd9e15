// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <string>

#include "scenario/units.h"
#include "support/error.h"

namespace cbbr {

// A callback for an option such as `--duration 10s`, which checks the text and stores the value.
template <typename Target>
auto quantity_reader(const char* option, Target& target, Dimension dimension, double least,
                     double most) {
  return [=, &target](const std::string& text) {
    double value = 0;
    try {
      value = parse_as(text, dimension);
    } catch (const UnitError& error) {
      fail("{}: {}", option, error.what());
    }
    if (value < least || value > most) {
      fail("{} must be from {} to {}", option, format_quantity({least, dimension}),
           format_quantity({most, dimension}));
    }
    target = value;
  };
}

}  // namespace cbbr
