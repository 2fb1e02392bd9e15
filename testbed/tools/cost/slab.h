// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <cstdint>
#include <string_view>

namespace cbbr::cost {

// The bytes of the objects in use, with the allocator's rounding, but for those of tasks and files.
// Throws Error for a bad line.
std::int64_t slab_bytes_in(std::string_view slabinfo);

// The same for the running kernel, exact to the object.
std::int64_t slab_bytes_now();

}  // namespace cbbr::cost
