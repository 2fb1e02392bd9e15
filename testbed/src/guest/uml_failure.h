// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace cbbr {

// What keeps User-Mode Linux from running on this host, if its console shows a cause that we know.
std::optional<std::string> explain_uml_failure(std::string_view console);

}  // namespace cbbr
