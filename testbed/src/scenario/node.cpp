// SPDX-License-Identifier: GPL-2.0
#include "scenario/node.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <map>

#include "scenario/scenario.h"
#include "scenario/text.h"

namespace cbbr {
namespace {

constexpr std::size_t kLongestName = 80;

// What other tools call our keys: too far off for a spelling suggestion.
std::string_view our_word_for(const std::string& key) {
  static const std::map<std::string, std::string_view> synonyms = {
      {"bandwidth", "rate"}, {"bw", "rate"},       {"latency", "delay"}, {"queue", "buffer"},
      {"limit", "buffer"},   {"time", "duration"}, {"congestion", "cc"}, {"seeds", "repeats"}};
  const auto found = synonyms.find(key);
  return found == synonyms.end() ? std::string_view(key) : found->second;
}

}  // namespace

void Node::fail(std::string_view problem) const {
  throw ScenarioError(fmt::format("{}: {}{}{}", location, key, key.empty() ? "" : ": ", problem));
}

std::filesystem::path Node::file() const { return location.substr(0, location.rfind(':')); }

const std::vector<Node>& Node::entries() const {
  if (kind != Kind::kTable) fail("expected a table, as in { key = value }");
  return children;
}

const Node* Node::find(std::string_view name) const {
  const auto found = std::ranges::find(entries(), name, &Node::key);
  return found == children.end() ? nullptr : &*found;
}

const Node& Node::require(std::string_view name, std::string_view example) const {
  const Node* found = find(name);
  if (found == nullptr) fail(fmt::format("'{0}' is missing; add {0} = {1}", name, example));
  return *found;
}

void Node::allow_only(const std::vector<std::string>& keys) const {
  for (const Node& entry : entries()) {
    if (std::ranges::find(keys, entry.key) != keys.end()) continue;
    throw ScenarioError(fmt::format("{}: unknown key '{}'{}{}; {}", entry.location, entry.key,
                                    key.empty() ? "" : " in ", key,
                                    suggest(our_word_for(entry.key), keys)));
  }
}

std::span<const Node> Node::items(std::string_view name) const {
  const Node* found = find(name);
  if (found == nullptr) return {};
  if (found->kind == Kind::kList) return found->children;
  return {found, 1};
}

const std::string& Node::as_text() const {
  if (kind != Kind::kScalar) fail("expected a single value, not a list or a table");
  return text;
}

std::string Node::as_name() const {
  const std::string_view name = trim_spaces(as_text());
  const auto is_control = [](unsigned char c) { return std::iscntrl(c) != 0; };
  if (name.empty() || name.size() > kLongestName || std::ranges::any_of(name, is_control)) {
    fail(fmt::format("write one line of 1 to {} bytes", kLongestName));
  }
  return std::string(name);
}

std::string Node::as_word() const {
  std::string word = as_name();
  if (!std::ranges::all_of(word, [](unsigned char c) { return std::isalnum(c) || c == '_'; })) {
    fail(fmt::format("'{}' may hold only letters, digits and '_'", word));
  }
  return word;
}

bool Node::as_flag() const { return as_choice<bool>({{"true", true}, {"false", false}}); }

int Node::as_integer(int low, int high) const {
  const std::optional<Quantity> number = try_parse_quantity(as_text());
  if (!number || number->dimension != Dimension::kNumber || number->value < low ||
      number->value > high || number->value != std::floor(number->value)) {
    fail(fmt::format("'{}' is not possible; write a whole number from {} to {}", text, low, high));
  }
  return static_cast<int>(number->value);
}

Quantity Node::as_quantity() const {
  try {
    return parse_quantity(as_text());
  } catch (const UnitError& error) {
    fail(error.what());
  }
}

double Node::as_measure(Dimension dimension, double low, double high) const {
  double value = 0;
  try {
    value = parse_as(as_text(), dimension);
  } catch (const UnitError& error) {
    fail(error.what());
  }
  if (value < low || value > high) {
    fail(fmt::format("'{}' is not possible; write a value from {} to {}", text,
                     format_quantity({low, dimension}), format_quantity({high, dimension})));
  }
  return value;
}

std::size_t Node::index_among(const std::vector<std::string>& names) const {
  const std::string_view typed = trim_spaces(as_text());
  auto found = std::ranges::find(names, typed);
  if (found == names.end()) found = std::ranges::find(names, lowercase(typed), lowercase);
  if (found == names.end()) fail(fmt::format("'{}' is unknown; {}", text, suggest(typed, names)));
  return static_cast<std::size_t>(found - names.begin());
}

}  // namespace cbbr
