// SPDX-License-Identifier: GPL-2.0
// Text as editors save it and as people mistype it.
#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace cbbr {

// Throws ScenarioError if the file cannot be read or holds more than `limit` bytes.
std::string read_input(const std::filesystem::path& file, std::size_t limit);

// Gives UTF-8 with "\n" line ends and no byte-order mark, from UTF-8, UTF-16 or UTF-32 with any
// line ends. Throws ScenarioError, naming `file` and the line, for other encodings.
std::string decode_text(std::string_view bytes, const std::string& file);

// Drops spaces and tabs at both ends, the no-break spaces of pasted text included.
std::string_view trim_spaces(std::string_view text);

std::string lowercase(std::string_view text);

// "did you mean 'x'?" if one of `known` is close to `word`; otherwise it lists them.
std::string suggest(std::string_view word, const std::vector<std::string>& known);

}  // namespace cbbr
