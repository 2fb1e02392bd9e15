// SPDX-License-Identifier: GPL-2.0
#include "runner/outcome.h"

#include <nlohmann/json.hpp>

namespace cbbr {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(ObjectTime, start_s, time_s, finished)

namespace {

using Pairs = std::vector<std::pair<double, double>>;

template <typename AnyOutcome, typename Visit>
void for_each_field(AnyOutcome& outcome, Visit visit) {
  visit("status", outcome.status);
  visit("reason", outcome.reason);
  visit("kernel", outcome.kernel);
  visit("first_port", outcome.first_port);
  visit("zero_unix_ns", outcome.zero_unix_ns);
  visit("dropped_packets", outcome.dropped_packets);
  visit("busiest_cpu", outcome.busiest_cpu);
  visit("received_bytes", outcome.received_bytes);
  visit("completion_s", outcome.completion_s);
  visit("objects", outcome.objects);
}

}  // namespace

std::string iperf3_file(size_t connection) {
  return "iperf3-" + std::to_string(connection + 1) + ".json";
}

std::string outcome_to_json(const Outcome& outcome) {
  nlohmann::json json;
  for_each_field(outcome, [&](const char* name, const auto& value) { json[name] = value; });
  Pairs messages;
  messages.reserve(outcome.messages.size());
  for (const MessageDelay& each : outcome.messages)
    messages.emplace_back(each.sent_s, each.delay_s);
  json["messages"] = messages;
  // A reason may quote the kernel's log, which need not be UTF-8.
  return json.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

Outcome outcome_from_json(std::string_view json) {
  const nlohmann::json parsed = nlohmann::json::parse(json);
  Outcome outcome;
  for_each_field(outcome, [&](const char* name, auto& value) { parsed.at(name).get_to(value); });
  for (const auto& [sent_s, delay_s] : parsed.at("messages").get<Pairs>()) {
    outcome.messages.push_back({sent_s, delay_s});
  }
  return outcome;
}

}  // namespace cbbr
