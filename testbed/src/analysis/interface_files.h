// SPDX-License-Identifier: GPL-2.0
// Finds captures that belong together because they hold subflows of one MPTCP connection, as when
// each interface was captured into a file of its own.
#pragma once

#include <cstddef>
#include <cstdint>
#include <set>
#include <span>
#include <utility>
#include <vector>

#include "analysis/analyze.h"

namespace cbbr {

struct Handshakes {
  std::set<uint32_t> tokens;                      // Of the connections that open.
  std::set<std::pair<uint32_t, uint32_t>> joins;  // Each one's token and sequence number.
};

Handshakes find_handshakes(std::span<const CaptureFile> files);

// Groups of indices, each sorted, in order of their first.
std::vector<std::vector<size_t>> group_by_connection(std::vector<Handshakes> captures);

}  // namespace cbbr
