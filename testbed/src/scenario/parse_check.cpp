// SPDX-License-Identifier: GPL-2.0
// The language of checks:
//
//   check   = compare {"and" compare}
//   compare = sum relation sum {relation sum}
//   sum     = product {("+" | "-") product}
//   product = factor {("*" | "/") factor}
//   factor  = number [unit | factor] | atom ["of" ('variant' | "bbr" path)]
//   atom    = "(" sum ")" | function "(" sum {"," sum} ")" | name [path]
//   path    = "[" (number | "i") "]"
//
// Units are checked here too, so that "stall <= 200" is refused before anything boots.
#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <map>

#include "analysis/measurement.h"
#include "scenario/read.h"
#include "scenario/text.h"

namespace cbbr {
namespace {

using Kind = Term::Kind;

constexpr std::size_t kLongestCheck = 400;  // Also bounds the recursion.
constexpr std::size_t kLongestUnit = 4;

const std::map<std::string, Kind, std::less<>>& functions() {
  static const std::map<std::string, Kind, std::less<>> by_name = {
      {"min", Kind::kMin},
      {"max", Kind::kMax},
      {"min_path", Kind::kMinOverPaths},
      {"max_path", Kind::kMaxOverPaths},
      {"sum_path", Kind::kSumOverPaths}};
  return by_name;
}

std::vector<std::string> known_names() {
  std::vector<std::string> names = {"F", "bbr", "bbr_sum"};
  for (const MetricInfo& metric : all_metrics()) names.emplace_back(metric.name);
  for (const auto& function : functions()) names.push_back(function.first);
  return names;
}

Dimension dimension_of(MetricUnit unit) {
  switch (unit) {
    case MetricUnit::kBitsPerSecond:
      return Dimension::kRate;
    case MetricUnit::kBytes:
      return Dimension::kSize;
    case MetricUnit::kSeconds:
      return Dimension::kTime;
    case MetricUnit::kRatio:
      return Dimension::kFraction;
    default:
      return Dimension::kNumber;
  }
}

bool is_plain(const Term& term) {
  return term.dimension == Dimension::kNumber || term.dimension == Dimension::kFraction;
}

bool is_zero(const Term& term) { return term.kind == Kind::kConstant && term.value == 0; }

Term wrap(Kind kind, Term operand) {
  Term term{kind, operand.dimension};
  term.operands.push_back(std::move(operand));
  return term;
}

class CheckParser {
 public:
  CheckParser(const Node& value, const std::vector<std::string>& variants)
      : value_(value), variants_(variants), rest_(value.as_text()) {}

  Check parse() {
    if (rest_.size() > kLongestCheck) {
      value_.fail(fmt::format("longer than {} characters; split it", kLongestCheck));
    }
    Check check;
    comparison(check);
    while (peek_word() == "and") {
      require("and");
      check.relations.push_back(Relation::kAnd);
      comparison(check);
    }
    if (!rest_.empty()) expected("an operator");
    return check;
  }

 private:
  [[noreturn]] void expected(std::string_view what) const {
    value_.fail(rest_.empty() ? fmt::format("expected {} at the end", what)
                              : fmt::format("expected {} at '{}'", what, rest_));
  }

  bool accept(std::string_view token) {
    rest_ = trim_spaces(rest_);
    if (!rest_.starts_with(token)) return false;
    rest_.remove_prefix(token.size());
    return true;
  }

  void require(std::string_view token) {
    if (!accept(token)) expected(fmt::format("'{}'", token));
  }

  std::string_view peek_word() {
    rest_ = trim_spaces(rest_);
    const auto* end = std::ranges::find_if_not(
        rest_, [](unsigned char c) { return std::isalnum(c) != 0 || c == '_'; });
    return {rest_.begin(), end};
  }

  std::optional<Relation> relation() {
    if (accept("<=") || accept("\u2264")) return Relation::kAtMost;
    if (accept(">=") || accept("\u2265")) return Relation::kAtLeast;
    if (accept("==")) return Relation::kEqual;
    if (accept("<")) return Relation::kLess;
    if (accept(">")) return Relation::kGreater;
    return std::nullopt;
  }

  void comparison(Check& check) {
    measures_ = false;
    check.sides.push_back(sum());
    const std::size_t before = check.relations.size();
    while (const std::optional<Relation> next = relation()) {
      check.relations.push_back(*next);
      check.sides.push_back(sum());
      common_dimension(check.sides.end()[-2], check.sides.back());
    }
    if (check.relations.size() == before) expected("one of <, <=, ==, >= and >");
    if (!measures_) value_.fail("this measures nothing; name a metric, such as goodput");
  }

  // For terms that are compared or added.
  Dimension common_dimension(const Term& a, const Term& b) const {
    if (is_zero(a)) return b.dimension;
    if (a.dimension == b.dimension || is_zero(b) || (is_plain(a) && is_plain(b)))
      return a.dimension;
    value_.fail(fmt::format(
        "{} does not go with {}; give rates, times and sizes their unit, and counts none",
        noun_for(a.dimension), noun_for(b.dimension)));
  }

  Dimension result_dimension(Kind kind, const Term& a, const Term& b) const {
    if (kind != Kind::kMultiply && kind != Kind::kDivide) return common_dimension(a, b);
    if (is_plain(a) && is_plain(b)) return Dimension::kNumber;
    if (is_plain(b)) return a.dimension;
    if (kind == Kind::kMultiply && is_plain(a)) return b.dimension;
    if (kind == Kind::kDivide && a.dimension == b.dimension) return Dimension::kNumber;
    value_.fail(fmt::format("cannot {} {} by {}", kind == Kind::kDivide ? "divide" : "multiply",
                            noun_for(a.dimension), noun_for(b.dimension)));
  }

  Term combine(Kind kind, Term a, Term b) const {
    Term term{kind, result_dimension(kind, a, b)};
    term.operands.push_back(std::move(a));
    term.operands.push_back(std::move(b));
    return term;
  }

  Term sum() {
    Term term = product();
    for (bool add = false; (add = accept("+")) || accept("-");) {
      term = combine(add ? Kind::kAdd : Kind::kSubtract, std::move(term), product());
    }
    return term;
  }

  Term product() {
    Term term = factor();
    for (bool times = false; (times = accept("*")) || accept("/");) {
      term = combine(times ? Kind::kMultiply : Kind::kDivide, std::move(term), factor());
    }
    return term;
  }

  Term factor() {
    rest_ = trim_spaces(rest_);
    if (rest_.find_first_of(".0123456789") == 0) return number();
    Term term = atom();
    if (peek_word() != "of") return term;
    require("of");
    if (peek_word() == "bbr") {
      require("bbr");
      if (!accept("[")) expected("a path, as in bbr[1], or quotes for a variant, as in 'bbr',");
      return with_path(wrap(Kind::kOfReference, std::move(term)));
    }
    term = wrap(Kind::kOfVariant, std::move(term));
    term.name = variant();
    return term;
  }

  Term number() {
    std::string text(rest_.substr(0, rest_.find_first_not_of(".0123456789")));
    rest_.remove_prefix(text.size());
    std::string unit(peek_word());
    if (unit == "and") unit.clear();
    if (rest_.starts_with('%')) unit = '%';
    if (rest_.starts_with(unit + "/s") && try_parse_quantity(text + unit + "/s")) unit += "/s";
    // Most units are short, so a long unknown word is more likely a misspelt metric.
    const bool is_factor =
        !unit.empty() && !try_parse_quantity(text + unit) &&
        (unit.size() > kLongestUnit || std::ranges::count(known_names(), unit) != 0);
    if (!is_factor && !unit.empty()) {
      require(unit);
      text += unit;
    }
    const Quantity quantity = part(text).as_quantity();
    Term constant{Kind::kConstant, quantity.dimension, quantity.value};
    return is_factor ? combine(Kind::kMultiply, std::move(constant), factor()) : constant;
  }

  Term atom() {
    if (accept("(")) {
      Term term = sum();
      require(")");
      return term;
    }
    const std::string name(peek_word());
    if (name.empty()) expected("a metric or a number");
    require(name);
    if (functions().contains(name)) return call(functions().at(name));

    measures_ = true;
    Term bbr = wrap(Kind::kOfReference,
                    {.kind = Kind::kMetric, .dimension = Dimension::kRate, .name = "goodput"});
    bbr.each_path = true;
    if (name == "F") return wrap(Kind::kMaxOverPaths, bbr);
    if (name == "bbr_sum") return wrap(Kind::kSumOverPaths, bbr);
    if (name == "bbr") {
      require("[");
      return with_path(bbr);
    }
    const MetricInfo* metric = find_metric(name);
    if (metric == nullptr) {
      value_.fail(fmt::format("unknown metric '{}'; {}", name, suggest(name, known_names())));
    }
    Term term{.kind = Kind::kMetric, .dimension = dimension_of(metric->unit), .name = name};
    if (!accept("[")) return term;
    if (!metric->per_path) value_.fail(fmt::format("{} is not measured per path", name));
    return with_path(std::move(term));
  }

  Term with_path(Term term) {
    const std::string index(peek_word());
    require(index);
    term.each_path = index == "i";
    if (!term.each_path) term.path = part(index).as_integer(1, kMaxPaths) - 1;
    if (term.each_path && !over_paths_) value_.fail("[i] needs min_path, max_path or sum_path");
    require("]");
    return term;
  }

  Term call(Kind kind) {
    require("(");
    Term term;
    if (kind == Kind::kMin || kind == Kind::kMax) {
      term = sum();
      require(",");
      do {
        term = combine(kind, std::move(term), sum());
      } while (accept(","));
    } else {
      if (over_paths_) value_.fail("min_path, max_path and sum_path do not nest");
      over_paths_ = true;
      term = wrap(kind, sum());
      over_paths_ = false;
    }
    require(")");
    return term;
  }

  std::string variant() {
    if (!accept("'") && !accept("\"")) {
      expected("a variant's name in quotes, as in 'cbbr+arp', or a reference run, as in bbr[1],");
    }
    const std::size_t length = rest_.find_first_of("'\"");
    if (length == std::string_view::npos) expected("a closing quote");
    const Node name = part(std::string(rest_.substr(0, length)));
    rest_.remove_prefix(length + 1);
    return variants_[name.index_among(variants_)];
  }

  // A piece of the check, to be read and complained about like any other value.
  [[nodiscard]] Node part(std::string text) const {
    Node node = value_;
    node.text = std::move(text);
    return node;
  }

  const Node& value_;
  const std::vector<std::string>& variants_;
  std::string_view rest_;
  bool over_paths_ = false;
  bool measures_ = false;
};

}  // namespace

Check parse_check(const Node& value, const std::vector<std::string>& variants) {
  return CheckParser(value, variants).parse();
}

}  // namespace cbbr
