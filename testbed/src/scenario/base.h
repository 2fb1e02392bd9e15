// SPDX-License-Identifier: GPL-2.0
// A file's `base`: another scenario, whose keys and tables it takes unless it gives them itself.
#pragma once

#include <filesystem>
#include <string>

#include "scenario/node.h"

namespace cbbr {

// Parses `text`, and adds what its base gives. The base's own text is appended to `text` and read
// from there the next time, so that results can be merged on a machine without that file.
Node parse_with_base(std::string& text, const std::filesystem::path& file,
                     const std::filesystem::path& shipped);

}  // namespace cbbr
