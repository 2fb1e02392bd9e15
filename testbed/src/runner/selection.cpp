// SPDX-License-Identifier: GPL-2.0
#include "runner/selection.h"

#include <fnmatch.h>

#include <algorithm>
#include <set>

#include "plan/plan.h"
#include "support/error.h"
#include "support/text.h"

namespace cbbr {

namespace {

using Names = std::set<std::string>;

bool matches(const std::string& pattern, const std::string& name) {
  return pattern == name || ::fnmatch(pattern.c_str(), name.c_str(), 0) == 0;
}

// The names of the items that a pattern matches by name or by `alias`; all, without patterns.
template <typename Item>
Names chosen(const std::vector<Item>& items, std::string Item::* alias,
             const std::vector<std::string>& patterns, std::string_view kind) {
  std::vector<std::string> all;
  all.reserve(items.size());
  for (const Item& item : items) all.push_back(item.name);
  if (patterns.empty()) return {all.begin(), all.end()};
  Names names;
  for (const std::string& pattern : patterns) {
    bool found = false;
    for (const Item& item : items) {
      if (!matches(pattern, item.name) && !matches(pattern, item.*alias)) continue;
      names.insert(item.name);
      found = true;
    }
    if (!found) fail("no {} matches '{}'; the scenario has: {}", kind, pattern, join(all, "; "));
  }
  return names;
}

void keep_only(std::vector<std::string>& names, const Names& kept) {
  std::erase_if(names, [&](const std::string& name) { return !kept.contains(name); });
}

void set_duration(Setup& setup, double duration_s) {
  for (Path& path : setup.paths) {
    for (std::vector<BackgroundFlow>* flows : {&path.background, &path.back_background}) {
      std::erase_if(*flows, [&](const BackgroundFlow& flow) { return flow.start_s >= duration_s; });
      for (BackgroundFlow& flow : *flows) {
        if (flow.stop_s >= std::min(setup.duration_s, duration_s)) flow.stop_s = duration_s;
      }
    }
  }
  setup.warmup_s = std::min(setup.warmup_s, duration_s / 2);
  setup.duration_s = duration_s;
}

void set_repeats(std::vector<std::uint32_t>& seeds, size_t repeats) {
  while (seeds.size() < repeats) seeds.push_back(std::ranges::max(seeds) + 1);
  seeds.resize(repeats);
}

}  // namespace

SelectedRuns select_runs(Scenario scenario, const Selection& selection) {
  const Names variants = chosen(scenario.variants, &Variant::name, selection.variants, "variant");
  const Names cases = chosen(scenario.cases, &Case::group, selection.cases, "case");

  std::erase_if(scenario.cases, [&](const Case& each) { return !cases.contains(each.name); });
  for (Expectation& expectation : scenario.expectations) {
    keep_only(expectation.cases, cases);
    keep_only(expectation.variants, variants);
    if (selection.max_repeats && expectation.statistic == Statistic::kMean) {
      expectation.max_repeats = *selection.max_repeats;
    }
  }
  std::erase_if(scenario.expectations, [](const Expectation& expectation) {
    return expectation.cases.empty() || expectation.variants.empty();
  });
  for (Case& each : scenario.cases) {
    if (selection.duration_s) set_duration(each.setup, *selection.duration_s);
    each.setup.trace = each.setup.trace || selection.trace;
  }
  if (selection.repeats) set_repeats(scenario.seeds, static_cast<size_t>(*selection.repeats));

  // Variants stay in the scenario, as a check may name one that is not run.
  std::vector<Run> runs = plan_runs(scenario);
  std::erase_if(runs, [&](const Run& run) {
    return run.reference_for.empty() && !variants.contains(run.variant.name);
  });
  for (const std::string& id : selection.run_ids) {
    if (std::ranges::count(runs, id, &Run::id) == 0) {
      fail("the scenario has no run {}; has it changed since the jobs were listed?", id);
    }
  }
  if (!selection.run_ids.empty()) {
    std::erase_if(
        runs, [&](const Run& run) { return std::ranges::count(selection.run_ids, run.id) == 0; });
  }
  if (runs.empty()) fail("the selected variants run in none of the selected cases");
  return {std::move(scenario), std::move(runs)};
}

}  // namespace cbbr
