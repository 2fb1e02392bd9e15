// SPDX-License-Identifier: GPL-2.0
#include "runner/assess.h"

#include <algorithm>

#include "runner/link_capacities.h"
#include "support/error.h"
#include "topology/shaping.h"
#include "traffic/flow_plan.h"

namespace cbbr {

namespace {

namespace fs = std::filesystem;

constexpr double kMaxCpuLoad = 0.9;

std::vector<ExpectedFlow> expected_flows(const Run& run, const Outcome& outcome,
                                         const fs::path& folder) {
  // A transfer may be over before a background flow starts.
  const double end_s =
      outcome.completion_s.empty() ? run.setup.duration_s : std::ranges::max(outcome.completion_s);
  std::vector<ExpectedFlow> flows;
  for (const FlowPlan& plan : plan_flows(run, outcome.first_port)) {
    if (plan.start_s >= end_s) continue;
    ExpectedFlow flow = {plan.name, plan.port, plan.background, plan.cc};
    flow.series = plan.series;
    flow.back = plan.back;
    if (!plan.mptcp) flow.path = plan.first_path;
    if (const size_t connection = flows.size(); !plan.background) {
      flow.application_bytes = connection < outcome.received_bytes.size()
                                   ? outcome.received_bytes[connection]
                                   : iperf3_received_bytes(folder / iperf3_file(connection));
    }
    flows.push_back(flow);
  }
  return flows;
}

// The census fails a run for a missing subflow, unless it knows a reason for it.
void warn_of_missing_subflows(const Setup& setup, const std::vector<FlowPlan>& plans,
                              Measurement& measurement) {
  for (size_t i = 0; i < measurement.flows.size() && !measurement.flows[i].background; ++i) {
    for (const int path : plans.at(i).paths) {
      if (passes_packets(setup, path, plans[i].start_s) &&
          std::ranges::count(measurement.flows[i].paths, static_cast<size_t>(path),
                             &PathTraffic::path) == 0) {
        measurement.warnings.push_back(
            fmt::format("{} had no subflow on path {}", plans[i].name, path + 1));
      }
    }
  }
}

void add_application_times(const Run& run, const std::vector<FlowPlan>& plans,
                           const Outcome& outcome, Measurement& measurement) {
  for (size_t i = 0; i < outcome.completion_s.size(); ++i) {
    const double took_s = outcome.completion_s[i] - plans.at(i).start_s;
    measurement.completion_s = std::max(measurement.completion_s.value_or(0), took_s);
  }
  measurement.messages = outcome.messages;
  measurement.objects = outcome.objects;
  if (const int count = run.setup.workload.count; count > 0 && outcome.completion_s.empty()) {
    measurement.warnings.push_back(
        fmt::format("only {} of {} objects were finished within the duration",
                    std::ranges::count(outcome.objects, true, &ObjectTime::finished),
                    count * std::ranges::count(plans, false, &FlowPlan::background)));
  }
}

Measurement measure(const Run& run, const Outcome& outcome, const fs::path& folder) {
  Measurement measurement = analyze_captures(analysis_input(run, outcome, folder));
  for (const Flow& flow : measurement.flows) {
    const bool wants_mptcp = !flow.background && !run.variant.tcp_path;
    if (wants_mptcp && !flow.mptcp_version) fail("{} fell back to plain TCP", flow.name);
    if (!wants_mptcp && flow.mptcp_version) fail("{} ran MPTCP instead of plain TCP", flow.name);
  }
  const std::vector<FlowPlan> plans = plan_flows(run, outcome.first_port);
  warn_of_missing_subflows(run.setup, plans, measurement);
  add_application_times(run, plans, outcome, measurement);
  if (outcome.busiest_cpu > kMaxCpuLoad) {
    measurement.flags.push_back(
        fmt::format("a CPU was busy for {:.0f}% of the run, so it may have been the bottleneck",
                    100 * outcome.busiest_cpu));
  }
  return measurement;
}

}  // namespace

RunResult blank_result(const Run& run) {
  RunResult result;
  result.id = run.id;
  result.case_name = run.case_name;
  for (const Parameter& each : run.parameters) result.parameters.emplace_back(each.name, each.text);
  result.variant = run.variant.name;
  result.reference = !run.reference_for.empty();
  result.seed = run.seed;
  result.run_json = run_to_json(run);
  return result;
}

AnalysisInput analysis_input(const Run& run, const Outcome& outcome, const fs::path& folder) {
  const Setup& setup = run.setup;
  AnalysisInput input;
  input.captures = {{folder / kCaptureFile, outcome.dropped_packets, folder / kDeparturesFile}};
  input.zero_unix_ns = outcome.zero_unix_ns;
  input.warmup_s = setup.warmup_s;
  if (outcome.completion_s.empty()) input.duration_s = setup.duration_s;
  input.flows = expected_flows(run, outcome, folder);
  for (int path = 0; path < std::ssize(setup.paths); ++path) {
    input.paths.push_back(
        {fmt::format("path {}", path + 1), {client_address(setup.ip_version, path)}});
  }
  input.links = link_capacities(setup);
  if (fs::exists(folder / kTraceFile)) input.trace = folder / kTraceFile;
  return input;
}

RunResult assess(const Run& run, const Outcome& outcome, const fs::path& folder) {
  RunResult result = blank_result(run);
  result.status = outcome.status;
  result.reason = outcome.reason;
  if (outcome.status != RunStatus::kOk) return result;
  try {
    set_measurement(result, measure(run, outcome, folder));
  } catch (const std::runtime_error& error) {
    result.status = RunStatus::kFailed;
    result.reason = error.what();
  }
  return result;
}

}  // namespace cbbr
