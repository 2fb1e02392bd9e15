// SPDX-License-Identifier: GPL-2.0
// A value of a scenario file that knows where it stands, so that every complaint can say so.
#pragma once

#include <cstdint>
#include <filesystem>
#include <initializer_list>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "scenario/units.h"

namespace cbbr {

// Every accessor throws ScenarioError if the value is not what it asks for.
struct Node {
  enum class Kind : std::uint8_t { kScalar, kList, kTable };

  Kind kind = Kind::kTable;
  std::string location;        // "FILE:LINE"
  std::string key;             // The items of a list have the list's.
  std::string text;            // Of a scalar: 3 and "3" are the same to us.
  std::vector<Node> children;  // In the order of the file.

  [[noreturn]] void fail(std::string_view problem) const;
  // The one that it was written in: the scenario, or its base.
  [[nodiscard]] std::filesystem::path file() const;

  // Tables.
  [[nodiscard]] const std::vector<Node>& entries() const;
  [[nodiscard]] const Node* find(std::string_view name) const;
  [[nodiscard]] const Node& require(std::string_view name, std::string_view example) const;
  void allow_only(const std::vector<std::string>& keys) const;
  // The items under `name`: none if it is absent, and one if it is not a list.
  [[nodiscard]] std::span<const Node> items(std::string_view name) const;

  // Scalars.
  [[nodiscard]] const std::string& as_text() const;
  [[nodiscard]] std::string as_name() const;  // One short line, for people.
  [[nodiscard]] std::string as_word() const;  // Letters, digits and '_' only, for the kernel.
  [[nodiscard]] bool as_flag() const;
  [[nodiscard]] int as_integer(int low, int high) const;
  [[nodiscard]] Quantity as_quantity() const;
  [[nodiscard]] double as_measure(Dimension dimension, double low, double high) const;
  [[nodiscard]] std::size_t index_among(const std::vector<std::string>& names) const;

  template <typename T>
  [[nodiscard]] T as_choice(std::initializer_list<std::pair<const char*, T>> choices) const {
    std::vector<std::string> names;
    for (const auto& choice : choices) names.emplace_back(choice.first);
    return choices.begin()[index_among(names)].second;
  }
};

// `text` is decoded already; `file` is not read.
Node parse_toml(std::string_view text, const std::string& file);

}  // namespace cbbr
