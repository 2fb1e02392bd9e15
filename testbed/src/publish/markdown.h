// SPDX-License-Identifier: GPL-2.0
// Writing Markdown, and finding the marked tables of a page.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace cbbr {

using TextRows = std::vector<std::vector<std::string>>;

// One line that shows as this text, in a table's cell too.
std::string markdown_text(std::string_view text);

// The same, but what stands between two backticks shows as code.
std::string markdown_with_code(std::string_view text);

// The first row is the heading. The cells are Markdown already.
std::string markdown_table(const TextRows& rows);

// A page is a series of these. A marked table is the lines between "<!-- table: NAME -->" and
// "<!-- end of table -->"; those two belong to the parts around it.
struct PagePart {
  std::string text;
  std::string table = {};     // Its name, if it is one.
  std::string location = {};  // "FILE:LINE" of the first mark.
};

// The parts' texts add up to the page. Throws Error if the marks do not pair up.
std::vector<PagePart> split_page(std::string_view page, const std::string& file);

}  // namespace cbbr
