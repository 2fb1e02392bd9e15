// SPDX-License-Identifier: GPL-2.0
// What MPTCP derives from the key that each host sends in MP_CAPABLE.
#pragma once

#include <cstdint>

namespace cbbr {

struct KeyDigest {
  uint32_t token = 0;  // Names the connection in an MP_JOIN sent to the key's owner.
  uint64_t initial_data_sequence = 0;
};

// Version 0 (RFC 6824) hashes with SHA-1, version 1 (RFC 8684) with SHA-256.
KeyDigest digest_key(uint64_t key, int version);

}  // namespace cbbr
