// SPDX-License-Identifier: GPL-2.0
#include "plan/plan.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <set>

#include "scenario/course.h"
#include "scenario/limits.h"
#include "scenario/stable_hash.h"
#include "support/interrupt.h"

namespace cbbr {
namespace {

constexpr std::size_t kLongestSlug = 32;

std::string slug(std::string_view name) {
  std::string text(name.substr(0, kLongestSlug));
  std::ranges::replace_if(text, [](unsigned char c) { return std::isalnum(c) == 0; }, '_');
  return text;
}

std::string id_of(const Run& run) {
  return fmt::format("{}-{}-s{}-{:012x}", slug(run.case_name), slug(run.variant.name), run.seed,
                     stable_hash(run_to_json(run)) >> 16);
}

void add_all_paths(const Case& c, std::set<int>& paths) {
  for (int path = 0; path < std::ssize(c.setup.paths); ++path) paths.insert(path);
}

void add_reference_paths(const Term& term, const Case& c, std::set<int>& paths) {
  if (term.kind == Term::Kind::kOfReference) {
    if (term.path) {
      paths.insert(*term.path);
    } else {
      add_all_paths(c, paths);
    }
  }
  for (const Term& operand : term.operands) add_reference_paths(operand, c, paths);
}

// The paths on which somebody wants to know what plain TCP BBR gets.
std::set<int> reference_paths(const Scenario& scenario, const Case& c) {
  std::set<int> paths;
  if (scenario.reference) add_all_paths(c, paths);
  for (const Expectation& expectation : scenario.expectations) {
    if (std::ranges::count(expectation.cases, c.name) == 0) continue;
    for (const Term& side : expectation.check.sides) add_reference_paths(side, c, paths);
  }
  return paths;
}

Run variant_run(const Case& c, const Variant& variant) {
  Run run;
  run.case_name = c.name;
  run.parameters = c.parameters;
  run.variant = variant;
  run.setup = c.setup;
  Setup& setup = run.setup;
  if (variant.tcp_path) {
    setup.first_path = *variant.tcp_path;
  } else if (!variant.paths.empty() && std::ranges::count(variant.paths, setup.first_path) == 0) {
    setup.first_path =
        *std::ranges::find_if(variant.paths, [&](int path) { return !setup.paths[path].backup; });
  }
  if (!variant.background_cc.empty()) {
    for (Path& path : setup.paths) {
      for (BackgroundFlow& flow : path.background) flow.cc = variant.background_cc;
      for (BackgroundFlow& flow : path.back_background) flow.cc = variant.background_cc;
    }
  }
  return run;
}

// One TCP BBR flow in the connection's place.
Run reference_run(const Case& c, int path) {
  Variant bbr;
  bbr.name = reference_name(path);
  bbr.cc = "bbr";
  bbr.tcp_path = path;
  Run run = variant_run(c, bbr);
  run.reference_for = {path};

  Setup& setup = run.setup;
  setup.workload.connections = 1;
  setup.cc_selection = CcSelection::kSysctl;
  setup.unprivileged = false;
  setup.trace = false;
  // Traffic that never meets this flow would only cost time.
  const std::optional<int> bottleneck = setup.paths[path].bottleneck;
  for (int other = 0; other < std::ssize(setup.paths); ++other) {
    if (other != path && (!bottleneck || setup.paths[other].bottleneck != bottleneck)) {
      setup.paths[other].background.clear();
      setup.paths[other].back_background.clear();
    }
  }
  return run;
}

bool alike_for_tcp(Path a, const Path& b) {
  a.backup = b.backup;
  return a == b;
}

std::vector<Run> reference_runs(const Scenario& scenario, const Case& c) {
  std::vector<Run> runs;
  for (const int path : reference_paths(scenario, c)) {
    const auto twin = std::ranges::find_if(runs, [&](const Run& run) {
      return alike_for_tcp(c.setup.paths[run.reference_for.front()], c.setup.paths[path]);
    });
    if (twin == runs.end()) {
      runs.push_back(reference_run(c, path));
    } else {
      twin->reference_for.push_back(path);
    }
  }
  return runs;
}

// `is_run` says whether a metric at the top of the term would be one of `run`.
bool term_reads(const Term& term, bool is_run, const Run& run) {
  if (term.kind == Term::Kind::kMetric) return is_run;
  if (term.kind == Term::Kind::kOfVariant) is_run = term.name == run.variant.name;
  if (term.kind == Term::Kind::kOfReference) {
    is_run = term.path ? std::ranges::count(run.reference_for, *term.path) != 0
                       : !run.reference_for.empty();
  }
  return std::ranges::any_of(term.operands,
                             [&](const Term& operand) { return term_reads(operand, is_run, run); });
}

}  // namespace

std::vector<Run> unseeded_runs(const Scenario& scenario, const Case& c) {
  std::vector<Run> runs;
  for (const Variant& variant : scenario.variants) {
    if (c.runs(variant.name)) runs.push_back(variant_run(c, variant));
  }
  std::ranges::move(reference_runs(scenario, c), std::back_inserter(runs));
  return runs;
}

Run with_seed(Run unseeded, std::uint32_t seed) {
  unseeded.seed = seed;
  follow_courses(unseeded.setup, seed);
  unseeded.id = id_of(unseeded);
  return unseeded;
}

bool reads_run(const Check& check, const std::string& variant, const Run& run) {
  return std::ranges::any_of(check.sides, [&](const Term& side) {
    return term_reads(side, variant == run.variant.name, run);
  });
}

int most_repeats_wanted(const Scenario& scenario, const Run& run) {
  int most = 0;
  for (const Expectation& expectation : scenario.expectations) {
    if (expectation.max_repeats <= most) continue;
    if (std::ranges::count(expectation.cases, run.case_name) == 0) continue;
    for (const std::string& variant : expectation.variants) {
      if (reads_run(expectation.check, variant, run)) most = expectation.max_repeats;
    }
  }
  return most;
}

std::vector<Run> plan_runs(const Scenario& scenario) {
  std::vector<Run> plan;
  // With all the seeds that checks may add, so that no limit is met half-way.
  std::size_t runs = 0;
  std::size_t steps = 0;
  for (const Case& c : scenario.cases) {
    for (const Run& unseeded : unseeded_runs(scenario, c)) {
      const std::size_t repeats =
          std::max<std::size_t>(scenario.seeds.size(), most_repeats_wanted(scenario, unseeded));
      runs += repeats;
      steps += repeats * count_steps(unseeded.setup);
      if (runs > limits::kRuns || steps > limits::kStepsInAll) {
        throw ScenarioError(
            fmt::format("{}: more than {} runs or {} timed steps; lower {} or split the file",
                        scenario.name, limits::kRuns, limits::kStepsInAll,
                        repeats > scenario.seeds.size() ? "max_repeats" : "repeats"));
      }
      for (const std::uint32_t seed : scenario.seeds) {
        throw_if_interrupted();
        plan.push_back(with_seed(unseeded, seed));
      }
    }
  }
  return plan;
}

std::string reference_name(int path) { return fmt::format("{}{}", kReferencePrefix, path + 1); }

}  // namespace cbbr
