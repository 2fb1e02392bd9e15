// SPDX-License-Identifier: GPL-2.0
// Files as editors save them.
#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace cbbr {

// Throws ScenarioError if the file cannot be read or holds more than `limit` bytes.
std::string read_input(const std::filesystem::path& file, std::size_t limit);

// Gives UTF-8 with "\n" line ends and no byte-order mark, from UTF-8, UTF-16 or UTF-32 with any
// line ends. Throws ScenarioError, naming `file` and the line, for other encodings.
std::string decode_text(std::string_view bytes, const std::string& file);

}  // namespace cbbr
