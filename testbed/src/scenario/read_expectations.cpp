// SPDX-License-Identifier: GPL-2.0
// [[expect]]: which cases, variants and times a check is about.
#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "scenario/limits.h"
#include "scenario/read.h"
#include "scenario/text.h"

namespace cbbr {
namespace {

using Cases = std::vector<const Case*>;

std::vector<std::string> sorted(const std::set<std::string>& names) {
  return {names.begin(), names.end()};
}

void keep_named(std::span<const Node> wanted, Cases& cases) {
  if (wanted.empty()) return;
  std::set<std::string> groups;
  for (const Case* c : cases) {
    if (!c->group.empty()) groups.insert(c->group);
  }
  if (groups.empty()) wanted.front().fail("there is no [[case]]; use `where` to pick from a grid");
  const std::vector<std::string> known = sorted(groups);
  std::set<std::string> names;
  for (const Node& name : wanted) names.insert(known[name.index_among(known)]);
  std::erase_if(cases, [&](const Case* c) { return !names.contains(c->group); });
}

// "1%" and "1.0 %" are the same value.
bool matches(const Parameter& parameter, const Node& value) {
  const std::optional<Quantity> quantity = try_parse_quantity(value.as_text());
  return parameter.name == value.key &&
         (quantity ? parameter.value == quantity->value : parameter.text == value.text);
}

void keep_where(const Node& where, Cases& cases) {
  std::set<std::string> names;
  for (const Case* c : cases) {
    for (const Parameter& parameter : c->parameters) names.insert(parameter.name);
  }
  where.allow_only(sorted(names));
  for (const Node& condition : where.entries()) {
    Cases kept;
    for (const Node& value : where.items(condition.key)) {
      const std::size_t before = kept.size();
      std::ranges::copy_if(cases, std::back_inserter(kept), [&](const Case* c) {
        return std::ranges::any_of(c->parameters, [&](const auto& p) { return matches(p, value); });
      });
      if (kept.size() == before) value.fail(fmt::format("no case has the value '{}'", value.text));
    }
    std::erase_if(cases, [&](const Case* c) { return std::ranges::count(kept, c) == 0; });
    if (cases.empty()) condition.fail("the list is empty; name a value");
  }
}

void read_window(const Node& table, const Cases& cases, Expectation& expectation) {
  constexpr double kShortestWindowS = 0.1;
  constexpr double kRoundingS = 1e-9;
  const Node* from = table.find("from");
  const Node* to = table.find("to");
  for (const Case* c : cases) {
    const Setup& setup = c->setup;
    if (from != nullptr) {
      expectation.from_s =
          from->as_measure(Dimension::kTime, 0, setup.duration_s - kShortestWindowS + kRoundingS);
    }
    if (to != nullptr) {
      const double start_s = expectation.from_s.value_or(setup.warmup_s);
      expectation.to_s = to->as_measure(Dimension::kTime, start_s + kShortestWindowS - kRoundingS,
                                        setup.duration_s);
    }
  }
}

Cases select_cases(const Node& table, const Scenario& scenario) {
  Cases cases;
  for (const Case& c : scenario.cases) cases.push_back(&c);
  keep_named(table.items("case"), cases);
  if (const Node* where = table.find("where")) keep_where(*where, cases);
  return cases;
}

void require_variant(const Node& where, const std::string& variant, const Case& c) {
  if (c.runs(variant)) return;
  where.fail(fmt::format("case '{}' does not run '{}'; narrow this with `case` or `variant`",
                         c.name, variant));
}

// Refuses a term that asks for a path or a variant that the case does not have.
void require_answerable(const Node& where, const Term& term, const Case& c) {
  if (term.path && *term.path >= std::ssize(c.setup.paths)) {
    where.fail(fmt::format("it names path {}, but case '{}' has only {}", *term.path + 1, c.name,
                           c.setup.paths.size()));
  }
  if (term.kind == Term::Kind::kOfVariant) require_variant(where, term.name, c);
  for (const Term& operand : term.operands) require_answerable(where, operand, c);
}

void read_statistic(const Node& table, const Scenario& scenario, Expectation& expectation) {
  if (const Node* statistic = table.find("statistic")) {
    expectation.statistic = statistic->as_choice<Statistic>(
        {{"median", Statistic::kMedian}, {"mean", Statistic::kMean}, {"each", Statistic::kEach}});
  }
  if (expectation.statistic == Statistic::kMean) expectation.max_repeats = kDefaultMaxRepeats;
  const Node* cap = table.find("max_repeats");
  if (cap == nullptr) return;
  if (expectation.statistic != Statistic::kMean) {
    cap->fail("only a mean adds seeds; add statistic = \"mean\", or set `repeats` at the top");
  }
  expectation.max_repeats = cap->as_integer(kFewestRepeatsForMean, limits::kRepeats);
  if (expectation.max_repeats < std::ssize(scenario.seeds)) {
    cap->fail(fmt::format("it is below repeats = {}; raise it", scenario.seeds.size()));
  }
}

void require_decidable(const Node& where, const Expectation& expectation) {
  if (expectation.statistic == Statistic::kMean &&
      std::ranges::count(expectation.check.relations, Relation::kEqual) != 0) {
    where.fail(
        "no interval shows that two means are equal; give a range, as in 0.9 <= a / b <= 1.1");
  }
}

// Everything but the check itself.
Expectation read_scope(const Node& table, const Scenario& scenario, const Cases& cases) {
  Expectation expectation;
  for (const Case* c : cases) expectation.cases.push_back(c->name);
  read_window(table, cases, expectation);
  read_statistic(table, scenario, expectation);

  expectation.variants = read_variant_names(table, "variant", scenario.variants);
  if (expectation.variants.empty()) expectation.variants = {scenario.variants.front().name};

  if (const Node* name = table.find("name")) expectation.name = name->as_name();
  if (const Node* gap = table.find("known_gap")) expectation.known_gap = gap->as_name();
  if (const Node* kernel = table.find("kernel")) {
    const std::vector<std::string> kernels = {"v0.94", "mainline"};
    expectation.kernel = kernels[kernel->index_among(kernels)];
  }
  if (const Node* over = table.find("over")) {
    expectation.over = over->as_choice<Over>({{"each", Over::kEachCase}, {"mean", Over::kMean}});
  }
  if (const Node* fraction = table.find("fraction")) {
    if (expectation.over == Over::kMean) fraction->fail("give either this or over = \"mean\"");
    expectation.fraction = fraction->as_measure(Dimension::kFraction, 0.01, 1);
  }
  return expectation;
}

}  // namespace

std::vector<Expectation> read_expectations(const Node& root, const Scenario& scenario) {
  std::vector<Expectation> expectations;
  for (const Node& table : root.items("expect")) {
    table.allow_only({"check", "name", "variant", "case", "where", "kernel", "from", "to", "over",
                      "fraction", "statistic", "max_repeats", "known_gap"});
    if (table.items("check").empty()) {
      table.fail("'check' is missing; add check = \"goodput >= 0.85 F\"");
    }
    const Cases cases = select_cases(table, scenario);
    Expectation expectation = read_scope(table, scenario, cases);
    for (const Node& check : table.items("check")) {
      expectation.location = check.location;
      expectation.text = trim_spaces(check.as_text());
      expectation.check = parse_check(check, variant_names(scenario.variants));
      require_decidable(check, expectation);
      for (const Case* c : cases) {
        for (const std::string& variant : expectation.variants) require_variant(check, variant, *c);
        for (const Term& side : expectation.check.sides) require_answerable(check, side, *c);
      }
      expectations.push_back(expectation);
    }
  }
  return expectations;
}

}  // namespace cbbr
