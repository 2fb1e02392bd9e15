// SPDX-License-Identifier: GPL-2.0
// Fills the marked tables of Markdown pages from saved results.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace cbbr {

struct FillRequest {
  std::vector<std::filesystem::path> pages;
  std::filesystem::path definitions;
  std::filesystem::path results;  // Holds demo/, paper/ and bench/.
  std::filesystem::path plots;    // For those of the table "answers"; may be empty.
};

// A table is filled if one kernel has all its results, and otherwise stays as it is. Returns what
// became of each. If it throws for bad input or for results of several builds, no page has changed.
std::string fill_pages(const FillRequest& request);

}  // namespace cbbr
