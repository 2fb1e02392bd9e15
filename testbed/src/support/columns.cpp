// SPDX-License-Identifier: GPL-2.0
#include "support/columns.h"

#include <algorithm>

#include "support/text.h"
#include "support/utf8.h"

namespace cbbr {

namespace {

size_t width_of(std::string_view text) {
  return static_cast<size_t>(
      std::ranges::count_if(as_utf8(text), [](unsigned char c) { return (c & 0xc0U) != 0x80; }));
}

}  // namespace

std::vector<NamedRow> read_columns(std::span<const std::string> lines) {
  std::vector<NamedRow> rows;
  if (lines.empty()) return rows;
  const std::vector<std::string> names = split_words(lines.front());
  for (const std::string& line : lines.subspan(1)) {
    const std::vector<std::string> words = split_words(line);
    if (words.size() != names.size()) continue;
    NamedRow& row = rows.emplace_back();
    for (size_t i = 0; i < words.size(); ++i) row[names[i]] = words[i];
  }
  return rows;
}

std::string align_columns(const std::vector<std::vector<std::string>>& rows, size_t text_columns) {
  std::vector<size_t> widths;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], width_of(row[i]));
  }
  std::string text;
  for (const auto& row : rows) {
    std::string joined;
    for (size_t i = 0; i < row.size(); ++i) {
      const std::string padding(widths[i] - width_of(row[i]), ' ');
      joined += (i < text_columns ? row[i] + padding : padding + row[i]) + "  ";
    }
    text += one_line(joined.substr(0, joined.find_last_not_of(' ') + 1)) + '\n';
  }
  return text;
}

std::string one_line(std::string_view text) {
  std::string line = as_utf8(text);
  std::ranges::replace_if(line, [](unsigned char c) { return c < ' ' || c == 0x7f; }, ' ');
  return line;
}

}  // namespace cbbr
