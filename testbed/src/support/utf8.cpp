// SPDX-License-Identifier: GPL-2.0
#include "support/utf8.h"

#include <array>
#include <bit>
#include <cstddef>

namespace cbbr {
namespace {

constexpr std::string_view kReplacement = "\uFFFD";
constexpr unsigned kFirstPrintableLatin1 = 0xa0;

// The length of the character that `text` starts with, or 0 if it is none that XML allows.
size_t character_length(std::string_view text) {
  constexpr std::array<char32_t, 5> kLowestOfLength = {0, 0, 0x80, 0x800, 0x10000};
  const auto first = static_cast<unsigned char>(text.front());
  const auto length = static_cast<size_t>(std::countl_one(first));
  if (length == 0) return 1;
  if (length == 1 || length >= kLowestOfLength.size() || length > text.size()) return 0;

  char32_t code = first & (0x7fU >> length);
  for (const unsigned char next : text.substr(1, length - 1)) {
    if (std::countl_one(next) != 1) return 0;
    code = code << 6U | (next & 0x3fU);
  }
  const bool allowed =
      code < 0xd800 || (code >= 0xe000 && code < 0xfffe) || (code >= 0x10000 && code <= 0x10ffff);
  return allowed && code >= kLowestOfLength[length] ? length : 0;
}

}  // namespace

std::string as_utf8(std::string_view bytes) {
  std::string text;
  while (!bytes.empty()) {
    const size_t length = character_length(bytes);
    const auto first = static_cast<unsigned char>(bytes.front());
    if (length > 0) {
      text += bytes.substr(0, length);
    } else if (first >= kFirstPrintableLatin1) {
      text += {static_cast<char>(0xc0U | first >> 6U), static_cast<char>(0x80U | (first & 0x3fU))};
    } else {
      text += kReplacement;
    }
    bytes.remove_prefix(length > 0 ? length : 1);
  }
  return text;
}

}  // namespace cbbr
