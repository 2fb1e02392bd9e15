// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <cstdint>
#include <optional>
#include <span>

namespace cbbr {

// An endless stream in which no two 8-byte words are alike, so that a receiver notices any byte
// that was changed, lost, repeated or moved.
class Pattern {
 public:
  explicit Pattern(std::uint64_t seed) : seed_(seed) {}

  void fill(std::uint64_t offset, std::span<char> bytes) const;

  // The offset in the stream of the first byte that is not as fill() makes it.
  std::optional<std::uint64_t> first_mismatch(std::uint64_t offset,
                                              std::span<const char> bytes) const;

 private:
  std::uint64_t word(std::uint64_t index) const;
  char byte(std::uint64_t offset) const;

  std::uint64_t seed_;
};

}  // namespace cbbr
