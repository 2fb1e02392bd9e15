// SPDX-License-Identifier: GPL-2.0
// Small scenario files to build tests from.
#pragma once

#include <gtest/gtest.h>

#include <string>
#include <string_view>

#include "../support/throws.h"
#include "scenario/scenario.h"

namespace cbbr::samples {

inline constexpr const char* kPath = "[[path]]\nrate = '20Mbit'\nrtt = '50ms'\n";
inline constexpr const char* kVariant = "[[variant]]\ncc = 'cbbr'\nscheduler = 'arp'\n";

// Line 1 has the duration, and `body` starts on line 2.
inline Scenario parse(const std::string& body) {
  return parse_scenario("duration = '30s'\n" + body + "\n" + kVariant, "s.toml");
}

inline Setup setup_of(const std::string& body) { return parse(body).cases.at(0).setup; }

}  // namespace cbbr::samples

#define EXPECT_CONTAINS(text, part) EXPECT_PRED_FORMAT2(testing::IsSubstring, part, text)
