// SPDX-License-Identifier: GPL-2.0
// A hash that is the same on every platform and in every release, which std::hash and the
// distributions of <random> are not. Sampled points and the ids of saved runs depend on it.
#pragma once

#include <cstdint>
#include <string_view>

namespace cbbr {

// FNV-1a, then SplitMix64's finaliser, so that texts one digit apart give unrelated values.
constexpr std::uint64_t stable_hash(std::string_view text) {
  std::uint64_t hash = 0xCBF29CE484222325;
  for (const char c : text) hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001B3;
  hash = (hash ^ (hash >> 30)) * 0xBF58476D1CE4E5B9;
  hash = (hash ^ (hash >> 27)) * 0x94D049BB133111EB;
  return hash ^ (hash >> 31);
}

}  // namespace cbbr
