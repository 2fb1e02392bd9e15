// SPDX-License-Identifier: GPL-2.0
#include "analysis/mptcp_key.h"

#include <endian.h>
#include <nettle/sha1.h>
#include <nettle/sha2.h>

#include <array>
#include <bit>

#include "analysis/packet.h"

namespace cbbr {

KeyDigest digest_key(uint64_t key, int version) {
  const auto message = std::bit_cast<std::array<uint8_t, sizeof key>>(htobe64(key));
  std::array<uint8_t, SHA256_DIGEST_SIZE> hash{};
  const size_t size = version == 0 ? SHA1_DIGEST_SIZE : SHA256_DIGEST_SIZE;
  if (version == 0) {
    sha1_ctx context{};
    sha1_init(&context);
    sha1_update(&context, message.size(), message.data());
    sha1_digest(&context, size, hash.data());
  } else {
    sha256_ctx context{};
    sha256_init(&context);
    sha256_update(&context, message.size(), message.data());
    sha256_digest(&context, size, hash.data());
  }
  return {.token = read_big_endian<uint32_t>(hash, 0),
          .initial_data_sequence = read_big_endian<uint64_t>(hash, size - sizeof(uint64_t))};
}

}  // namespace cbbr
