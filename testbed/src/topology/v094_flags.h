// SPDX-License-Identifier: GPL-2.0
// The device flags that MPTCP v0.94 adds, set there by a patched `ip link set multipath`.
#pragma once

namespace cbbr {

inline constexpr unsigned kNoMultipath = 0x80000;
inline constexpr unsigned kMultipathBackup = 0x100000;

}  // namespace cbbr
