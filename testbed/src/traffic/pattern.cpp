// SPDX-License-Identifier: GPL-2.0
#include "traffic/pattern.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

namespace cbbr {

namespace {

constexpr size_t kWordBytes = sizeof(std::uint64_t);

}  // namespace

// Multiplying by an odd number and folding the halves are both one-to-one.
std::uint64_t Pattern::word(std::uint64_t index) const {
  const std::uint64_t product = (index + (seed_ << 40) + 1) * 0x9e3779b97f4a7c15;
  return product ^ (product >> 32);
}

char Pattern::byte(std::uint64_t offset) const {
  return std::bit_cast<std::array<char, kWordBytes>>(
      word(offset / kWordBytes))[offset % kWordBytes];
}

void Pattern::fill(std::uint64_t offset, std::span<char> bytes) const {
  size_t at = 0;
  for (; at < bytes.size() && (offset + at) % kWordBytes != 0; ++at) bytes[at] = byte(offset + at);
  for (; at + kWordBytes <= bytes.size(); at += kWordBytes) {
    const std::uint64_t value = word((offset + at) / kWordBytes);
    std::memcpy(&bytes[at], &value, kWordBytes);
  }
  for (; at < bytes.size(); ++at) bytes[at] = byte(offset + at);
}

std::optional<std::uint64_t> Pattern::first_mismatch(std::uint64_t offset,
                                                     std::span<const char> bytes) const {
  std::array<char, 4096> expected;
  while (!bytes.empty()) {
    const std::span<const char> part = bytes.first(std::min(bytes.size(), expected.size()));
    fill(offset, std::span(expected).first(part.size()));
    if (std::memcmp(part.data(), expected.data(), part.size()) != 0) {
      return offset + (std::ranges::mismatch(part, expected).in1 - part.begin());
    }
    offset += part.size();
    bytes = bytes.subspan(part.size());
  }
  return std::nullopt;
}

}  // namespace cbbr
