// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <cstdint>

#include "scenario/setup.h"

namespace cbbr {

// Replaces each link's course by what it comes to under this seed: its opportunities, and for a
// satellite link the steps in its delay.
void follow_courses(Setup& setup, std::uint32_t seed);

}  // namespace cbbr
