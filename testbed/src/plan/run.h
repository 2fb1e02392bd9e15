// SPDX-License-Identifier: GPL-2.0
// One measurement to take: a case, a variant and a seed, with nothing left to look up.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "scenario/scenario.h"

namespace cbbr {

struct Run {
  // Unique within a plan, safe as a file name, and different whenever any other field is: a saved
  // result with this id answers this run.
  std::string id;
  std::string case_name;
  std::vector<Parameter> parameters;  // The case's coordinates, for the axes of a plot.
  Variant variant;
  std::uint32_t seed = 1;
  Setup setup;  // first_path is always one that the variant uses.
  // Not empty in a reference run: the paths for which it gives the goodput of plain TCP BBR. Paths
  // that are alike share one run. F is the highest goodput among a case's reference runs.
  std::vector<int> reference_for;

  bool operator==(const Run&) const = default;
};

std::string run_to_json(const Run& run);
// Throws std::runtime_error on text that run_to_json did not write.
Run run_from_json(std::string_view json);

}  // namespace cbbr
