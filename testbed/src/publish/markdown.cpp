// SPDX-License-Identifier: GPL-2.0
#include "publish/markdown.h"

#include <algorithm>

#include "support/columns.h"
#include "support/error.h"
#include "support/text.h"

namespace cbbr {
namespace {

constexpr std::string_view kOpening = "<!-- table:";
constexpr std::string_view kCommentEnd = "-->";
constexpr std::string_view kClosing = "<!-- end of table -->";

std::string table_name(std::string_view mark, const std::string& location) {
  mark.remove_prefix(kOpening.size());
  const std::string_view name = trim(mark.substr(0, mark.find(kCommentEnd)));
  if (name.empty() || !mark.ends_with(kCommentEnd)) {
    fail("{}: write this mark as {} NAME {}, on a line of its own", location, kOpening,
         kCommentEnd);
  }
  return std::string(name);
}

}  // namespace

std::string markdown_text(std::string_view text) {
  std::string escaped;
  for (const char c : one_line(text)) {
    if (std::string_view("\\`*_[]<>|&~$").find(c) != std::string_view::npos) escaped += '\\';
    escaped += c;
  }
  return escaped;
}

std::string markdown_with_code(std::string_view text) {
  const size_t open = text.find('`');
  const size_t close = open == text.npos ? open : text.find('`', open + 1);
  if (close == text.npos) return markdown_text(text);
  const std::string code = one_line(text.substr(open + 1, close - open - 1));
  const std::string_view rest = text.substr(close + 1);
  // A bar would end the cell even in code, and backticks side by side make another delimiter.
  if (code.empty() || code.find('|') != code.npos || rest.starts_with('`')) {
    return markdown_text(text);
  }
  return markdown_text(text.substr(0, open)) + '`' + code + '`' + markdown_with_code(rest);
}

std::string markdown_table(const TextRows& rows) {
  std::string text;
  for (const std::vector<std::string>& row : rows) {
    text += "| " + join(row, " | ") + " |\n";
    if (&row == rows.data()) {
      text += '|' + join(std::vector<std::string>(row.size(), "---"), "|") + "|\n";
    }
  }
  return text;
}

std::vector<PagePart> split_page(std::string_view page, const std::string& file) {
  std::vector<PagePart> parts(1);
  const auto require_closed = [&] {
    if (parts.back().table.empty()) return;
    fail("{}: the table '{}' has no {}", parts.back().location, parts.back().table, kClosing);
  };
  for (size_t number = 1; !page.empty(); ++number) {
    const std::string_view line = page.substr(0, std::min(page.find('\n'), page.size() - 1) + 1);
    page.remove_prefix(line.size());
    const std::string location = fmt::format("{}:{}", file, number);
    if (line.starts_with(kClosing)) {
      if (parts.back().table.empty()) fail("{}: no table has begun here", location);
      parts.emplace_back();
    }
    parts.back().text += line;
    if (line.starts_with(kOpening)) {
      require_closed();
      parts.push_back({{}, table_name(trim(line), location), location});
    }
  }
  require_closed();
  return parts;
}

}  // namespace cbbr
