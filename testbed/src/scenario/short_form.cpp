// SPDX-License-Identifier: GPL-2.0
#include "scenario/short_form.h"

#include <algorithm>

namespace cbbr {
namespace {

// Keys keep their places, as those of a grid name and order the cases.
void override_with(Node& table, const Node& changes) {
  for (const Node& change : changes.entries()) {
    const auto old = std::ranges::find(table.children, change.key, &Node::key);
    if (old == table.children.end()) {
      table.children.push_back(change);
    } else if (old->kind == Node::Kind::kTable && change.kind == Node::Kind::kTable) {
      override_with(*old, change);
    } else {
      *old = change;
    }
  }
}

}  // namespace

bool has_short_form(const Node& root) {
  const Node* form = root.find("short");
  if (form == nullptr) return false;
  form->allow_only({"duration", "warmup", "repeats", "parameters", "grid", "sample"});
  return true;
}

Node short_form_of(const Node& root) {
  Node shortened = root;
  override_with(shortened, *root.find("short"));
  return shortened;
}

}  // namespace cbbr
