// SPDX-License-Identifier: GPL-2.0
// Finds the TCP packet in a captured frame.
#pragma once

#include <cstdint>

#include "analysis/frame.h"
#include "analysis/packet.h"

namespace cbbr {

enum class FrameKind : std::uint8_t {
  kTcp,
  kOther,     // Not TCP, or malformed.
  kCutShort,  // Perhaps TCP, but the snap length ends before the fixed headers do.
  kUnknownLink,
};

// `link_type` is one of libpcap's DLT_ values.
bool is_supported_link_type(int link_type);

// Fills `packet`, all but its time and file, if the result is kTcp.
FrameKind decode_frame(const Frame& frame, TcpPacket& packet);

}  // namespace cbbr
