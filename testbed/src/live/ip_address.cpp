// SPDX-License-Identifier: GPL-2.0
#include "live/ip_address.h"

#include <arpa/inet.h>

namespace cbbr::live {

namespace {

IpAddress masked(IpAddress address, int length) {
  for (int bit = length; bit < address.bits(); ++bit) {
    address.bytes[bit / 8] &= static_cast<std::uint8_t>(~(0x80U >> (bit % 8)));
  }
  return address;
}

}  // namespace

std::optional<IpAddress> IpAddress::parse(const std::string& text) {
  IpAddress address = {.version = text.find(':') == std::string::npos ? 4 : 6};
  const int family = address.version == 4 ? AF_INET : AF_INET6;
  if (::inet_pton(family, text.c_str(), address.bytes.data()) != 1) return std::nullopt;
  return address;
}

std::string IpAddress::text() const {
  std::array<char, INET6_ADDRSTRLEN> buffer = {};
  ::inet_ntop(version == 4 ? AF_INET : AF_INET6, bytes.data(), buffer.data(), buffer.size());
  return buffer.data();
}

bool Prefix::contains(const IpAddress& other) const {
  return masked(address, length) == masked(other, length);
}

std::string Prefix::text() const {
  return length == 0 ? "default" : masked(address, length).text() + "/" + std::to_string(length);
}

}  // namespace cbbr::live
