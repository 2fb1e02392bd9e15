// SPDX-License-Identifier: GPL-2.0
// The one file that sees toml++, which is slow to compile.
#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <cctype>

#include "scenario/node.h"
#include "scenario/scenario.h"

namespace cbbr {
namespace {

constexpr int kDeepestNesting = 16;

// Well over the nesting that is allowed, as dotted names in comments and strings count too.
constexpr int kMostKeyParts = 40;

std::string scalar_text(const toml::node& source, const Node& node) {
  if (const auto* text = source.as_string()) return text->get();
  if (const auto* integer = source.as_integer()) return std::to_string(integer->get());
  if (const auto* real = source.as_floating_point()) return fmt::format("{}", real->get());
  if (const auto* flag = source.as_boolean()) return flag->get() ? "true" : "false";
  node.fail("dates and times of day have no use here; write a time as in \"90s\"");
}

Node convert(const toml::node& source, std::string_view key, const std::string& file, int depth) {
  Node node;
  node.key = key;
  node.location = fmt::format("{}:{}", file, std::max(source.source().begin.line, 1U));
  if (depth > kDeepestNesting) node.fail("nested too deeply");

  if (const toml::table* table = source.as_table()) {
    // toml++ sorts keys by name, but a grid's axes should keep the order they were written in.
    std::vector<const toml::key*> keys;
    for (const auto& entry : *table) keys.push_back(&entry.first);
    std::ranges::sort(keys, [](const toml::key* a, const toml::key* b) {
      return a->source().begin < b->source().begin;
    });
    for (const toml::key* name : keys) {
      node.children.push_back(convert(table->at(name->str()), name->str(), file, depth + 1));
    }
  } else if (const toml::array* list = source.as_array()) {
    node.kind = Node::Kind::kList;
    for (const toml::node& item : *list) {
      node.children.push_back(convert(item, key, file, depth + 1));
    }
  } else {
    node.kind = Node::Kind::kScalar;
    node.text = scalar_text(source, node);
  }
  return node;
}

// Where the part of a dotted key that starts at `at` ends, with the blanks around it.
std::size_t skip_key_part(std::string_view text, std::size_t at) {
  const auto skip_while = [&](auto wanted) {
    while (at < text.size() && wanted(static_cast<unsigned char>(text[at]))) ++at;
  };
  const auto is_blank = [](unsigned char c) { return c == ' ' || c == '\t' || c >= 0x80; };
  skip_while(is_blank);
  if (at < text.size() && (text[at] == '"' || text[at] == '\'')) {
    const char quote = text[at++];
    for (; at < text.size() && text[at] != quote && text[at] != '\n'; ++at) {
      if (quote == '"' && text[at] == '\\') ++at;
    }
    ++at;
  } else {
    skip_while([](unsigned char c) { return std::isalnum(c) != 0 || c == '_' || c == '-'; });
  }
  skip_while(is_blank);
  return at;
}

// toml++ limits the nesting of values but not that of keys, and overflows the stack on its own
// tree.
void refuse_endless_keys(std::string_view text, const std::string& file) {
  for (std::size_t dot = text.find('.'); dot != text.npos; dot = text.find('.', dot + 1)) {
    int parts = 1;
    for (std::size_t at = dot; at < text.size() && text[at] == '.';) {
      const std::size_t end = skip_key_part(text, at + 1);
      if (text.find_first_not_of(" \t", at + 1) >= end) break;
      at = end;
      if (++parts <= kMostKeyParts) continue;
      throw ScenarioError(fmt::format("{}:{}: nested too deeply; a key has over {} dotted parts",
                                      file, 1 + std::ranges::count(text.substr(0, dot), '\n'),
                                      kMostKeyParts));
    }
  }
}

std::string_view line_of(std::string_view text, std::size_t number) {
  for (; number > 1 && text.find('\n') != std::string_view::npos; --number) {
    text.remove_prefix(text.find('\n') + 1);
  }
  return text.substr(0, text.find('\n'));
}

// The usual reasons for a syntax error, which the parser's own words do not give away.
std::string_view hint(std::string_view line, std::string_view description) {
  const bool redefines = description.find("redefine") != std::string_view::npos;
  const auto has = [line](std::string_view part) { return line.find(part) != line.npos; };
  if (has("\u201C") || has("\u201D") || has("\u2018") || has("\u2019")) {
    return "; replace the curly quotes with straight ones";
  }
  if (has("\u00A0")) return "; replace the no-break space with a plain one";
  if (has("\\")) return "; put text with backslashes in single quotes";
  if (has("=") && line.find_first_of("\"'[{") == std::string_view::npos && !redefines) {
    return "; words and values with a unit need quotes, as in rate = \"100Mbit\"";
  }
  if (redefines && line.starts_with('[')) {
    return "; a table that repeats needs double brackets, as in [[path]]";
  }
  return "";
}

}  // namespace

Node parse_toml(std::string_view text, const std::string& file) {
  refuse_endless_keys(text, file);
  try {
    return convert(toml::parse(text), "", file, 0);
  } catch (const toml::parse_error& error) {
    const std::size_t line = error.source().begin.line;
    throw ScenarioError(fmt::format("{}:{}: {}{}", file, line, error.description(),
                                    hint(line_of(text, line), error.description())));
  }
}

}  // namespace cbbr
