// SPDX-License-Identifier: GPL-2.0
#include "scenario/base.h"

#include <fmt/core.h>

#include <algorithm>

#include "scenario/input_file.h"
#include "scenario/limits.h"

namespace cbbr {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kBaseFollows = "\n# ======== The base, as it was read ========\n";

fs::path beside(const Node& name) { return name.file().parent_path() / name.as_text(); }

// The shipped ones come second, and without any "../", so that a copy of one works anywhere.
fs::path find_base(const Node& name, const fs::path& shipped) {
  std::string_view shipped_name = name.as_text();
  while (shipped_name.starts_with("../")) shipped_name.remove_prefix(3);
  std::vector<fs::path> places = {beside(name)};
  if (!shipped.empty()) places.push_back(shipped / shipped_name);

  for (const fs::path& place : places) {
    for (const char* suffix : {"", ".toml"}) {
      fs::path file = place.string() + suffix;
      std::error_code error;
      if (fs::is_regular_file(file, error)) return file;
      if (error == std::errc::permission_denied) return file;  // Reading it will say so.
    }
  }
  name.fail(fmt::format("there is no file '{}'{}; give its path from this file's folder",
                        places.front().string(),
                        shipped.empty() ? "" : ", and no shipped scenario of that name"));
}

}  // namespace

Node parse_with_base(std::string& text, const fs::path& file, const fs::path& shipped) {
  const std::size_t own_size = std::min(text.find(kBaseFollows), text.size());
  const bool holds_base = own_size < text.size();
  Node root = parse_toml(text.substr(0, own_size), file.string());
  const Node* name = root.find("base");
  if (name == nullptr) return holds_base ? parse_toml(text, file.string()) : root;

  const std::string base_file = holds_base ? beside(*name) : find_base(*name, shipped);
  if (!holds_base) {
    text += kBaseFollows;
    text += decode_text(read_input(base_file, limits::kScenarioBytes), base_file);
  }
  const Node base = parse_toml(text.substr(own_size + kBaseFollows.size()), base_file);
  if (base.find("base") != nullptr) {
    name->fail(fmt::format("'{}' has a base itself; name a scenario without one", base_file));
  }
  for (const Node& entry : base.entries()) {
    if (entry.key != "name" && root.find(entry.key) == nullptr) root.children.push_back(entry);
  }
  return root;
}

}  // namespace cbbr
