// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <optional>
#include <string>

namespace cbbr::live {

struct IpAddress {
  static std::optional<IpAddress> parse(const std::string& text);

  int bits() const { return version == 4 ? 32 : 128; }
  std::string text() const;
  bool is_unspecified() const { return bytes == decltype(bytes){}; }
  auto operator<=>(const IpAddress&) const = default;

  int version = 4;
  std::array<std::uint8_t, 16> bytes = {};  // In network order; IPv4 uses the first four.
};

struct Prefix {
  bool contains(const IpAddress& other) const;
  // As `ip route` takes it: without the host's bits, or "default".
  std::string text() const;

  IpAddress address;
  int length = 0;
};

}  // namespace cbbr::live
