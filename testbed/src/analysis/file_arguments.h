// SPDX-License-Identifier: GPL-2.0
// The files on the command line of `analyze`, and the names of their rows.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace cbbr {

struct FileArgument {
  std::string variant;  // Empty if the user gave none.
  std::vector<std::filesystem::path> files;

  // The files, joined by "+".
  std::string text() const;
};

// [VARIANT=]FILE[+FILE...]. The name of a file that exists is taken whole, whatever is in it.
FileArgument parse_file_argument(const std::string& text);

// For each its own variant, or else the shortest name that no other files would get too.
std::vector<std::string> name_variants(const std::vector<FileArgument>& arguments);

}  // namespace cbbr
