// SPDX-License-Identifier: GPL-2.0
// A threshold as a tree: "0.9 <= goodput / F <= 1.1" has three sides and two relations.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "scenario/units.h"

namespace cbbr {

struct Term {
  enum class Kind : std::uint8_t {
    kConstant,     // `value`
    kMetric,       // `name`, of the run being judged.
    kOfVariant,    // The operand, in the run of the variant `name`.
    kOfReference,  // The operand, in the reference run on a path. bbr[2] is goodput of bbr[2].
    kAdd,
    kSubtract,
    kMultiply,
    kDivide,
    kMin,
    kMax,
    kMinOverPaths,  // The operand, for each path i. F is max_path(bbr[i]).
    kMaxOverPaths,
    kSumOverPaths,
  };

  Kind kind = Kind::kConstant;
  Dimension dimension = Dimension::kNumber;
  double value = 0;
  std::string name = {};
  std::optional<int> path = {};  // Written [2].
  bool each_path = false;        // Written [i].
  std::vector<Term> operands = {};
};

// kAnd compares nothing: it separates two comparisons that must both hold.
enum class Relation : std::uint8_t { kLess, kAtMost, kEqual, kAtLeast, kGreater, kAnd };

struct Check {
  std::vector<Term> sides;
  std::vector<Relation> relations;  // relations[n] stands between sides n and n + 1.
};

}  // namespace cbbr
