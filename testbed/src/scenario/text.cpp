// SPDX-License-Identifier: GPL-2.0
#include "scenario/text.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <numeric>

namespace cbbr {
namespace {

using namespace std::string_view_literals;

constexpr std::array kSpaces = {" "sv, "\t"sv, "\u00A0"sv, "\u2009"sv, "\u202F"sv};

// Insertions, deletions, substitutions and swaps of neighbours each count as one slip.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  std::vector<std::size_t> above = row;
  for (std::size_t i = 1; i <= a.size(); ++i) {
    const std::vector<std::size_t> two_above = above;
    above = row;
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t substitution = above[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
      row[j] = std::min({above[j] + 1, row[j - 1] + 1, substitution});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], two_above[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

std::string_view trim_spaces(std::string_view text) {
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    for (const std::string_view space : kSpaces) {
      if (text.starts_with(space)) text.remove_prefix(space.size());
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
  }
  return text;
}

std::string lowercase(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

std::string suggest(std::string_view word, const std::vector<std::string>& known) {
  if (known.empty()) return "there are none";
  const std::string lower = lowercase(word);
  const std::string* closest = nullptr;
  std::size_t fewest_slips = std::min(word.size(), 2 + word.size() / 4);
  for (const std::string& candidate : known) {
    const std::size_t slips = edit_distance(lower, lowercase(candidate));
    if (slips < fewest_slips) {
      closest = &candidate;
      fewest_slips = slips;
    }
  }
  if (closest != nullptr) return fmt::format("did you mean '{}'?", *closest);
  return fmt::format("choose from {}", fmt::join(known, ", "));
}

}  // namespace cbbr
