// SPDX-License-Identifier: GPL-2.0
#pragma once

#include "scenario/setup.h"

namespace cbbr {

inline void follow_courses(Setup& /*setup*/, std::uint32_t /*seed*/) {}

}  // namespace cbbr
