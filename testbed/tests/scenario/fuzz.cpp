// SPDX-License-Identifier: GPL-2.0
// A libFuzzer target that reads its input as a quantity, as a trace and as a scenario. Each must
// either be refused with its own kind of error, or give a value that keeps its promises.
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <string_view>

#include "plan/plan.h"
#include "scenario/mahimahi.h"
#include "scenario/scenario.h"
#include "scenario/units.h"

namespace cbbr {
namespace {

void require(bool promise) {
  if (!promise) std::abort();
}

void fuzz_quantity(std::string_view text) {
  const std::optional<Quantity> quantity = try_parse_quantity(text);
  if (!quantity) return;
  require(std::isfinite(quantity->value));
  if (std::abs(quantity->value) > 1e-100 && std::abs(quantity->value) < 1e100) {
    const Quantity again = parse_quantity(format_quantity(*quantity));
    require(again.dimension == quantity->dimension);
    require(std::abs(again.value / quantity->value - 1) < 1e-3);
  }
}

void fuzz_trace(std::string_view bytes) {
  try {
    const MahimahiTrace trace(bytes, "trace");
    require(trace.mean_rate_bps() > 0 && trace.cut(trace.period_ms(), 2000).at(0) > 0);
  } catch (const ScenarioError& error) {
    require(std::string_view(error.what()).starts_with("trace:"));
  }
}

void require_possible(const Shape& shape) {
  require(shape.rate_bps > 0 && shape.delay_s >= shape.jitter_s && shape.jitter_s >= 0);
  require(shape.loss >= 0 && shape.loss <= 1 && shape.buffer_bytes >= kPacketBytes);
}

void require_runnable(const Run& run) {
  const Setup& setup = run.setup;
  require(setup.warmup_s < setup.duration_s);
  require(setup.first_path < std::ssize(setup.paths) && setup.paths.size() <= kMaxPaths);
  for (const Path& path : setup.paths) {
    require(path.bottleneck.value_or(-1) < std::ssize(setup.bottlenecks));
    require_possible(path.link.shape);
    double last_s = 0;
    for (const Step& step : path.link.steps) {
      require(step.at_s > last_s && step.at_s < setup.duration_s);
      require_possible(step.shape);
      last_s = step.at_s;
    }
  }
}

void fuzz_scenario(std::string_view bytes) {
  try {
    Scenario scenario = parse_scenario(bytes, "scenario");
    // Planning thousands of runs would slow the search and find nothing more.
    scenario.cases = {scenario.cases.back()};
    scenario.seeds.resize(1);
    const std::vector<Run> runs = plan_runs(scenario);
    for (const Run& run : runs) require_runnable(run);
    require(run_from_json(run_to_json(runs.at(0))) == runs.at(0));
  } catch (const ScenarioError& error) {
    require(*error.what() != '\0');
  }
}

}  // namespace
}  // namespace cbbr

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  cbbr::fuzz_quantity(bytes);
  cbbr::fuzz_trace(bytes);
  cbbr::fuzz_scenario(bytes);
  return 0;
}
