// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <string>
#include <string_view>

namespace cbbr {

// Text that XML and JSON accept, from a name in any encoding. Bytes that are not UTF-8 are read as
// Latin-1.
std::string as_utf8(std::string_view bytes);

}  // namespace cbbr
