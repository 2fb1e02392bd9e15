// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <algorithm>
#include <array>
#include <compare>
#include <cstdint>
#include <optional>
#include <string>

namespace cbbr {

struct IpAddress {
  // "::ffff:10.0.0.1", as a socket for both versions names its peer, gives the IPv4 address.
  static std::optional<IpAddress> parse(const std::string& text);

  // From 4 or 16 bytes in network order.
  static IpAddress from_bytes(int version, const void* bytes) {
    IpAddress address = {.version = static_cast<std::uint16_t>(version)};
    std::copy_n(static_cast<const std::uint8_t*>(bytes), address.bits() / 8, address.bytes.begin());
    return address;
  }

  int bits() const { return version == 4 ? 32 : 128; }
  int family() const;
  std::string text() const;
  bool is_unspecified() const { return bytes == decltype(bytes){}; }
  // The IPv4 address that is mapped into this one, or else the same.
  IpAddress unmapped() const;
  auto operator<=>(const IpAddress&) const = default;

  std::uint16_t version = 4;  // As wide as a port, so that no padding lies between them.
  std::array<std::uint8_t, 16> bytes = {};  // In network order; IPv4 uses the first four.
};

struct Prefix {
  bool contains(const IpAddress& other) const;
  // As `ip route` takes it: without the host's bits, or "default".
  std::string text() const;

  IpAddress address;
  int length = 0;
};

}  // namespace cbbr
