// SPDX-License-Identifier: GPL-2.0
// Words as people type, paste and mistype them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace cbbr {

// Drops spaces and tabs at both ends, the no-break spaces of pasted text included.
std::string_view trim_spaces(std::string_view text);

std::string lowercase(std::string_view text);

// "did you mean 'x'?" if one of `known` is close to `word`; otherwise it lists them.
std::string suggest(std::string_view word, const std::vector<std::string>& known);

}  // namespace cbbr
