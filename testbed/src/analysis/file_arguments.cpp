// SPDX-License-Identifier: GPL-2.0
#include "analysis/file_arguments.h"

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include "analysis/plain_file.h"
#include "support/error.h"
#include "support/text.h"

namespace cbbr {
namespace {

namespace fs = std::filesystem;

using Naming = fs::path (*)(const fs::path&);

// From the shortest to the one that tells any two files apart.
constexpr std::array<Naming, 4> kNamings = {
    [](const fs::path& file) { return without_extensions(file).filename(); },
    [](const fs::path& file) { return without_extensions(file); },
    [](const fs::path& file) { return file.filename(); },
    [](const fs::path& file) { return file; }};

bool is_input(const fs::path& file) {
  std::error_code ignored;
  return file == "-" || fs::exists(file, ignored);
}

// A "+" parts two files where what is before it exists; it may be in their names too.
std::vector<fs::path> split_files(const std::string& text) {
  std::vector<fs::path> files;
  size_t begin = 0;
  for (size_t plus = text.find('+'); plus != std::string::npos; plus = text.find('+', plus + 1)) {
    const std::string file = text.substr(begin, plus - begin);
    if (is_input(text.substr(begin)) || !is_input(file)) continue;
    files.emplace_back(file);
    begin = plus + 1;
  }
  files.emplace_back(text.substr(begin));
  return files;
}

std::string name_by(Naming naming, const FileArgument& argument) {
  std::vector<std::string> names;
  for (const fs::path& file : argument.files) {
    names.push_back(file == "-" ? "stdin" : naming(file).string());
  }
  return join(names, "+");
}

}  // namespace

std::string FileArgument::text() const { return join({files.begin(), files.end()}, "+"); }

FileArgument parse_file_argument(const std::string& text) {
  if (!is_input(text) && (text.empty() || text.ends_with('=') || text.ends_with('+'))) {
    fail("\"{}\" lacks a file's name at its end", text);
  }
  const std::vector<fs::path> files = split_files(text);
  const size_t equals = text.find('=');
  if (equals == std::string::npos || equals == 0 || std::ranges::all_of(files, is_input)) {
    return {"", files};
  }
  return {text.substr(0, equals), split_files(text.substr(equals + 1))};
}

std::vector<std::string> name_variants(const std::vector<FileArgument>& arguments) {
  std::vector<std::string> names(arguments.size());
  std::ranges::transform(arguments, names.begin(), &FileArgument::variant);
  std::set<std::string> taken;
  for (const Naming naming : kNamings) {
    std::map<std::string, std::set<std::string>> claims;
    for (size_t i = 0; i < names.size(); ++i) {
      if (names[i].empty()) claims[name_by(naming, arguments[i])].insert(arguments[i].text());
    }
    for (size_t i = 0; i < names.size(); ++i) {
      const std::string name = name_by(naming, arguments[i]);
      const bool is_free = claims[name].size() == 1 && !taken.contains(name);
      if (names[i].empty() && (is_free || naming == kNamings.back())) names[i] = name;
    }
    taken.insert(names.begin(), names.end());
  }
  return names;
}

}  // namespace cbbr
