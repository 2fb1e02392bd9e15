// SPDX-License-Identifier: GPL-2.0
// The top of a scenario file, and its expansion into cases.
#include "scenario/scenario.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <set>

#include "scenario/base.h"
#include "scenario/input_file.h"
#include "scenario/limits.h"
#include "scenario/node.h"
#include "scenario/read.h"
#include "scenario/short_form.h"
#include "scenario/sweep.h"
#include "scenario/text.h"
#include "support/interrupt.h"

namespace cbbr {
namespace {

std::vector<std::string> with_case_keys(std::vector<std::string> own) {
  own.insert(own.end(), setup_keys().begin(), setup_keys().end());
  own.insert(own.end(), {"parameters", "grid", "sample"});
  return own;
}

// The `keys` of a [[case]], and where it has none, those at the top of the file.
Node overlay(const Node& root, const Node& section, const std::vector<std::string>& keys) {
  Node merged{Node::Kind::kTable, section.location, section.key, "", {}};
  for (const std::string& key : keys) {
    const Node* value = section.find(key);
    if (value == nullptr) value = root.find(key);
    if (value != nullptr) merged.children.push_back(*value);
  }
  return merged;
}

Parameter to_parameter(const Node& value) {
  Parameter parameter{value.key, value.as_text(), std::nullopt};
  if (const auto quantity = try_parse_quantity(value.text)) parameter.value = quantity->value;
  return parameter;
}

class CaseReader {
 public:
  CaseReader(const Node& root, const std::vector<Variant>& variants)
      : root_(root), variants_(variants) {}

  std::vector<Case> read_all() {
    if (root_.items("case").empty()) expand(root_, "");
    for (const Node& section : root_.items("case")) {
      section.allow_only(with_case_keys({"name", "variants"}));
      refuse_unused(section, expand(section, section.require("name", "\"lossy\"").as_name()));
    }
    refuse_unused(root_, used_anywhere_);
    return std::move(cases_);
  }

 private:
  static void refuse_unused(const Node& table, const std::set<std::string>& used) {
    for (const Node* parameter : parameters_defined_by(table)) {
      if (used.contains(parameter->key)) continue;
      parameter->fail(fmt::format("nothing uses this parameter; write \"${}\" where it belongs",
                                  parameter->key));
    }
  }

  // Returns the parameters that the section uses.
  std::set<std::string> expand(const Node& section, const std::string& group) {
    const Node setup = overlay(root_, section, setup_keys());
    std::set<std::string> used = parameters_used_by(setup);
    used_anywhere_.insert(used.begin(), used.end());

    // What a case fixes is not swept, even if the file's grid has it.
    std::set<std::string> swept = used;
    const std::vector<Node> fixed = fixed_parameters(section);
    for (const Node& value : fixed) swept.erase(value.key);
    const std::vector<Node> defaults = fixed_parameters(root_);

    for (Point& point : sweep(overlay(root_, section, {"grid", "sample"}), swept)) {
      throw_if_interrupted();
      Case next;
      next.group = group;
      next.name = trim_spaces(group + " " + point.label);
      if (next.name.empty()) next.name = "default";
      if (!group.empty()) point.values.insert(point.values.end(), fixed.begin(), fixed.end());
      for (const Node& value : point.values) next.parameters.push_back(to_parameter(value));
      point.values.insert(point.values.end(), defaults.begin(), defaults.end());
      next.setup = read_setup(substitute(setup, point.values));
      next.variants = read_variant_names(section, "variants", variants_);
      add(section, std::move(next));
    }
    return used;
  }

  static std::vector<Node> fixed_parameters(const Node& table) {
    const Node* parameters = table.find("parameters");
    return parameters == nullptr ? std::vector<Node>{} : parameters->entries();
  }

  void add(const Node& section, Case next) {
    if (std::ranges::count(cases_, next.name, &Case::name) != 0) {
      section.fail(fmt::format("two cases are called '{}'; remove or rename one", next.name));
    }
    steps_ += count_steps(next.setup);
    if (cases_.size() == limits::kCases || steps_ > limits::kStepsInAll) {
      section.fail(fmt::format("more than {} cases or {} timed steps; split the file",
                               limits::kCases, limits::kStepsInAll));
    }
    for (std::size_t i = 0; i < variants_.size(); ++i) {
      if (next.runs(variants_[i].name)) check_fits(root_.items("variant")[i], variants_[i], next);
    }
    cases_.push_back(std::move(next));
  }

  static void check_fits(const Node& where, const Variant& variant, const Case& c) {
    const std::vector<int> used = variant.tcp_path ? std::vector{*variant.tcp_path} : variant.paths;
    for (const int path : used) {
      if (path < std::ssize(c.setup.paths)) continue;
      where.fail(fmt::format("it uses path {}, but case '{}' has only {}", path + 1, c.name,
                             c.setup.paths.size()));
    }
    if (!variant.paths.empty() &&
        std::ranges::all_of(used, [&](int path) { return c.setup.paths[path].backup; })) {
      where.fail(fmt::format("all its paths are backups in case '{}'; add another", c.name));
    }
  }

  const Node& root_;
  const std::vector<Variant>& variants_;
  std::vector<Case> cases_;
  std::set<std::string> used_anywhere_;
  std::size_t steps_ = 0;
};

std::vector<std::uint32_t> read_seeds(const Node& root) {
  const Node* seed = root.find("seed");
  const Node* repeats = root.find("repeats");
  std::vector<std::uint32_t> seeds(repeats == nullptr ? 1
                                                      : repeats->as_integer(1, limits::kRepeats));
  std::iota(seeds.begin(), seeds.end(), seed == nullptr ? 1 : seed->as_integer(1, limits::kSeed));
  return seeds;
}

}  // namespace

bool Case::runs(std::string_view variant) const {
  return variants.empty() || std::ranges::find(variants, variant) != variants.end();
}

std::size_t count_steps(const Setup& setup) {
  std::size_t steps = 0;
  for_each_link(setup, [&](const Link& link) {
    steps += link.steps.size();
    if (link.course) steps += static_cast<std::size_t>(setup.duration_s * limits::kStepsPerTraceS);
  });
  return steps;
}

Scenario load_scenario(const std::filesystem::path& file, const std::filesystem::path& shipped,
                       Form form) {
  return parse_scenario(read_input(file, limits::kScenarioBytes), file, shipped, form);
}

Scenario parse_scenario(std::string_view bytes, const std::filesystem::path& file,
                        const std::filesystem::path& shipped, Form form) {
  Scenario scenario;
  scenario.text = decode_text(bytes, file.string());
  Node root = parse_with_base(scenario.text, file, shipped);
  root.allow_only(with_case_keys({"base", "name", "description", "repeats", "seed", "reference",
                                  "short", "variant", "case", "expect"}));
  scenario.shortened = has_short_form(root) && form == Form::kShort;
  if (scenario.shortened) root = short_form_of(root);

  const Node* name = root.find("name");
  scenario.name = name == nullptr ? file.stem().string() : name->as_name();
  if (const Node* description = root.find("description"))
    scenario.description = description->as_text();
  if (const Node* reference = root.find("reference")) scenario.reference = reference->as_flag();
  scenario.seeds = read_seeds(root);
  scenario.variants = read_variants(root);
  scenario.cases = CaseReader(root, scenario.variants).read_all();
  scenario.expectations = read_expectations(root, scenario);
  if (scenario.shortened) {
    for (Expectation& expectation : scenario.expectations) expectation.max_repeats = 0;
  }
  return scenario;
}

}  // namespace cbbr
