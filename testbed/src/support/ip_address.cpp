// SPDX-License-Identifier: GPL-2.0
#include "support/ip_address.h"

#include <arpa/inet.h>

namespace cbbr {

namespace {

IpAddress masked(IpAddress address, int length) {
  for (int bit = length; bit < address.bits(); ++bit) {
    address.bytes[bit / 8] &= static_cast<std::uint8_t>(~(0x80U >> (bit % 8)));
  }
  return address;
}

}  // namespace

std::optional<IpAddress> IpAddress::parse(const std::string& text) {
  IpAddress address;
  if (text.find(':') != std::string::npos) address.version = 6;
  if (::inet_pton(address.family(), text.c_str(), address.bytes.data()) != 1) return std::nullopt;
  return address.unmapped();
}

int IpAddress::family() const { return version == 4 ? AF_INET : AF_INET6; }

std::string IpAddress::text() const {
  std::array<char, INET6_ADDRSTRLEN> buffer = {};
  ::inet_ntop(family(), bytes.data(), buffer.data(), buffer.size());
  return buffer.data();
}

IpAddress IpAddress::unmapped() const {
  constexpr std::array<std::uint8_t, 12> kMapped = {0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xff, 0xff};
  if (!std::equal(kMapped.begin(), kMapped.end(), bytes.begin())) return *this;
  return from_bytes(4, &bytes[kMapped.size()]);
}

bool Prefix::contains(const IpAddress& other) const {
  return masked(address, length) == masked(other, length);
}

std::string Prefix::text() const {
  return length == 0 ? "default" : masked(address, length).text() + "/" + std::to_string(length);
}

}  // namespace cbbr
