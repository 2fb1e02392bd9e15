// SPDX-License-Identifier: GPL-2.0
#include "scenario/base.h"

#include <fmt/core.h>

#include "scenario/input_file.h"
#include "scenario/limits.h"

namespace cbbr {
namespace {

constexpr std::string_view kBaseFollows = "\n# ======== The base, as it was read ========\n";

std::string read_base(const Node& name, const std::filesystem::path& file) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(file, error)) {
    name.fail(
        fmt::format("there is no file '{}'; give its path from this file's folder", file.string()));
  }
  return decode_text(read_input(file, limits::kScenarioBytes), file.string());
}

}  // namespace

Node parse_with_base(std::string& text, const std::filesystem::path& file) {
  const std::size_t own_size = std::min(text.find(kBaseFollows), text.size());
  Node root = parse_toml(text.substr(0, own_size), file.string());
  const Node* name = root.find("base");
  if (name == nullptr) return own_size == text.size() ? root : parse_toml(text, file.string());

  const std::filesystem::path base_file = file.parent_path() / name->as_text();
  if (own_size == text.size()) text += std::string(kBaseFollows) + read_base(*name, base_file);
  const Node base = parse_toml(text.substr(own_size + kBaseFollows.size()), base_file.string());
  if (base.find("base") != nullptr) name->fail("that file has a base itself; name one without");
  for (const Node& entry : base.entries()) {
    if (entry.key != "name" && root.find(entry.key) == nullptr) root.children.push_back(entry);
  }
  return root;
}

}  // namespace cbbr
