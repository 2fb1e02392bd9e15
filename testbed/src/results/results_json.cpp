// SPDX-License-Identifier: GPL-2.0
// results.json. Each type lists its fields once, for both reading and writing.
#include <algorithm>
#include <array>
#include <cmath>
#include <nlohmann/json.hpp>
#include <type_traits>

#include "analysis/capture_reader.h"
#include "results/results.h"
#include "support/error.h"
#include "support/files.h"

namespace cbbr {
namespace {

using Json = nlohmann::ordered_json;

template <typename Value, typename Struct>
concept Is = std::is_same_v<std::remove_const_t<Value>, Struct>;

// Files of the same format that were saved before these fields existed lack them.
constexpr auto kLaterFields =
    std::to_array<std::string_view>({"delivery_delays", "back_flows", "objects", "late_copies",
                                     "probe_copies", "spare_copies", "shortened"});

void fields(Is<Comeback> auto& comeback, auto field) {
  field("first_ack_s", comeback.first_ack_s);
  field("first_new_data_s", comeback.first_new_data_s);
}

void fields(Is<PathTraffic> auto& traffic, auto field) {
  field("path", traffic.path);
  field("subflows", traffic.subflows);
  field("wire_bytes", traffic.wire_bytes);
  field("new_bytes", traffic.new_bytes);
  field("duplicate_bytes", traffic.duplicate_bytes);
  field("repeated_bytes", traffic.repeated_bytes);
  field("rtt_s", traffic.rtt_s);
  field("rtt_percentiles_s", traffic.rtt_percentiles_s);
  field("comebacks", traffic.comebacks);
}

void fields(Is<DeliveryDelays> auto& delays, auto field) {
  field("sent_bytes", delays.sent_bytes);
  field("by_bin_s", delays.by_bin_s);
  field("percentiles_s", delays.percentiles_s);
}

void fields(Is<Flow> auto& flow, auto field) {
  field("name", flow.name);
  field("background", flow.background);
  field("cc", flow.cc);
  field("mptcp_version", flow.mptcp_version);
  field("segment_bytes", flow.segment_bytes);
  field("start_s", flow.start_s);
  field("end_s", flow.end_s);
  field("delivered_bytes", flow.delivered_bytes);
  field("stall_s", flow.stall_s);
  field("ofo_packets", flow.ofo_packets);
  field("ofo_p99_packets", flow.ofo_p99_packets);
  field("rtt_percentiles_s", flow.rtt_percentiles_s);
  field("paths", flow.paths);
  field("delivery_delays", flow.delivery_delays);
}

void fields(Is<PathLoad> auto& path, auto field) {
  field("name", path.name);
  field("frame_bytes", path.frame_bytes);
  field("capacity_bytes", path.capacity_bytes);
  field("bottleneck", path.bottleneck);
}

void fields(Is<MessageDelay> auto& message, auto field) {
  field("sent_s", message.sent_s);
  field("delay_s", message.delay_s);
}

void fields(Is<ObjectTime> auto& object, auto field) {
  field("start_s", object.start_s);
  field("time_s", object.time_s);
  field("finished", object.finished);
}

void fields(Is<SubflowTrace> auto& trace, auto field) {
  field("connection", trace.connection);
  field("label", trace.label);
  field("path", trace.path);
  field("time_s", trace.time_s);
  field("bandwidth_bps", trace.bandwidth_bps);
  field("rate_bps", trace.rate_bps);
  field("min_rtt_s", trace.min_rtt_s);
  field("srtt_s", trace.srtt_s);
  field("beta", trace.beta);
  field("alpha", trace.alpha);
  field("group", trace.group);
  field("mode", trace.mode);
  field("role", trace.role);
  field("late_copies", trace.late_copies);
  field("probe_copies", trace.probe_copies);
  field("spare_copies", trace.spare_copies);
}

void fields(Is<Measurement> auto& measurement, auto field) {
  field("warmup_s", measurement.warmup_s);
  field("duration_s", measurement.duration_s);
  field("flows", measurement.flows);
  field("back_flows", measurement.back_flows);
  field("paths", measurement.paths);
  field("capacity_bytes", measurement.capacity_bytes);
  field("completion_s", measurement.completion_s);
  field("messages", measurement.messages);
  field("objects", measurement.objects);
  field("traces", measurement.traces);
  field("warnings", measurement.warnings);
  field("flags", measurement.flags);
}

void fields(Is<std::pair<std::string, std::string>> auto& parameter, auto field) {
  field("name", parameter.first);
  field("value", parameter.second);
}

// The resolved run is apart, as it is JSON already.
void fields(Is<RunResult> auto& run, auto field) {
  field("id", run.id);
  field("case", run.case_name);
  field("parameters", run.parameters);
  field("variant", run.variant);
  field("reference", run.reference);
  field("seed", run.seed);
  field("status", run.status);
  field("reason", run.reason);
  field("wall_s", run.wall_s);
  field("measurement", run.measurement);
}

void fields(Is<CheckResult> auto& check, auto field) {
  field("case", check.case_name);
  field("variant", check.variant);
  field("expectation", check.expectation);
  field("measured", check.measured);
  field("outcome", check.outcome);
}

// The runs are apart, as each gets a line of its own.
void fields(Is<Results> auto& results, auto field) {
  field("title", results.title);
  field("description", results.description);
  field("scenario_file", results.scenario_file);
  field("scenario_text", results.scenario_text);
  field("shortened", results.shortened);
  field("kernel", results.kernel);
  field("machine", results.machine);
  field("commit", results.commit);
  field("created", results.created);
  field("checks", results.checks);
}

std::vector<std::string_view> names_of(RunStatus /*type*/) {
  return {"ok", "flagged", "failed", "not run"};
}

std::vector<std::string_view> names_of(CheckResult::Outcome /*type*/) {
  return {"met", "missed", "skipped", "known gap", "undecided"};
}

// Six decimals are a microsecond, and halve the file.
Json encode_number(double value) {
  if (!std::isfinite(value)) return 0;
  if (std::abs(value) < 1e15 && value == std::round(value)) return static_cast<int64_t>(value);
  return std::round(value * 1e6) / 1e6;
}

template <typename Value>
Json encode(const Value& value) {
  if constexpr (Is<Value, double>) {
    return encode_number(value);
  } else if constexpr (std::is_integral_v<Value> || Is<Value, std::string>) {
    return value;
  } else if constexpr (std::is_enum_v<Value>) {
    return std::string(names_of(value).at(static_cast<size_t>(value)));
  } else if constexpr (requires { value.has_value(); }) {
    return value ? encode(*value) : Json();
  } else if constexpr (requires { value.begin(); }) {
    Json list = Json::array();
    for (const auto& element : value) list.push_back(encode(element));
    return list;
  } else {
    Json object = Json::object();
    fields(value, [&](const char* key, const auto& field) { object[key] = encode(field); });
    return object;
  }
}

template <typename Value>
void decode(const Json& json, Value& value) {
  if constexpr (std::is_arithmetic_v<Value> || Is<Value, std::string>) {
    json.get_to(value);
  } else if constexpr (std::is_enum_v<Value>) {
    const std::vector<std::string_view> names = names_of(value);
    const auto found = std::ranges::find(names, json.get<std::string>());
    if (found == names.end()) fail("{} is not a known state", json.dump());
    value = static_cast<Value>(found - names.begin());
  } else if constexpr (requires { value.has_value(); }) {
    if (!json.is_null()) decode(json, value.emplace());
  } else if constexpr (requires { value.begin(); }) {
    if (!json.is_array()) fail("found {} in place of a list", json.type_name());
    for (const Json& element : json) decode(element, value.emplace_back());
  } else {
    fields(value, [&](const char* key, auto& field) {
      if (json.contains(key) || std::ranges::count(kLaterFields, key) == 0) {
        decode(json.at(key), field);
      }
    });
  }
}

// For other programs; loading computes them afresh.
Json encode_metrics(const RunResult& run) {
  Json metrics = Json::object();
  if (run.status != RunStatus::kOk) return metrics;
  for (const MetricInfo& metric : all_metrics()) {
    const std::string name(metric.name);
    if (const auto value = evaluate_metric(run.measurement, {name})) metrics[name] = encode(*value);
  }
  return metrics;
}

Json encode_run(const RunResult& run) {
  Json json = encode(run);
  json["metrics"] = encode_metrics(run);
  json["run"] = run.run_json.empty() ? Json() : Json::parse(run.run_json);
  return json;
}

// Everything that later code uses as an index or a size.
void validate(const Measurement& measurement) {
  for (const double seconds : {measurement.warmup_s, measurement.duration_s}) {
    if (seconds < 0 || seconds > kLongestCaptureSeconds + 1) fail("{} s is no run's time", seconds);
  }
  const auto require_path = [&](size_t path) {
    if (path >= measurement.paths.size()) fail("path {} is used but not listed", path);
  };
  for (const Flow& flow : measurement.flows) {
    for (const PathTraffic& traffic : flow.paths) require_path(traffic.path);
  }
  for (const SubflowTrace& trace : measurement.traces) {
    if (trace.path) require_path(*trace.path);
  }
}

Results decode_results(const Json& json) {
  if (const Json& format = json.at("format"); format != kResultsFormat) {
    fail("it has format {}, and this program reads format {}", format.dump(), kResultsFormat);
  }
  Results results;
  decode(json, results);
  for (const Json& entry : json.at("runs")) {
    RunResult& run = results.runs.emplace_back();
    decode(entry, run);
    validate(run.measurement);
    if (!entry.at("run").is_null()) run.run_json = entry.at("run").dump();
  }
  return results;
}

// Text from a console may not be UTF-8, which must not cost the results.
std::string dump(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace

Results load_results(const std::filesystem::path& file) {
  const std::string text = read_file(file);
  try {
    return decode_results(Json::parse(text));
  } catch (const std::exception& error) {
    fail("cannot read the results in {}: {}", file.string(), error.what());
  }
}

void save_results(const Results& results, const std::filesystem::path& file) {
  std::string text =
      fmt::format("{{\n\"format\": {},\n\"bin_s\": {},\n", kResultsFormat, kBinSeconds);
  fields(results, [&](const char* key, const auto& field) {
    text += fmt::format("\"{}\": {},\n", key, dump(encode(field)));
  });
  text += "\"runs\": [";
  for (const RunResult& run : results.runs) {
    text += &run == results.runs.data() ? "\n" : ",\n";
    text += dump(encode_run(run));
  }
  text += "\n]}\n";
  write_file(file, text);
}

}  // namespace cbbr
