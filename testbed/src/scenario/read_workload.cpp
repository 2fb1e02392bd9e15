// SPDX-License-Identifier: GPL-2.0
// The [workload] table.
#include <fmt/format.h>

#include <cmath>

#include "scenario/limits.h"
#include "scenario/read.h"
#include "scenario/read_link.h"

namespace cbbr {
namespace {

constexpr double kSmallestMessageBytes = 16;  // Room for its number and its time of sending.
constexpr double kLargestMessageBytes = 1e6;
constexpr double kShortestReadPeriodS = 1e-4;
constexpr double kLongestReadPeriodS = 1;

void refuse_keys(const Node& table, std::initializer_list<const char*> keys, std::string_view why) {
  for (const char* key : keys) {
    if (const Node* found = table.find(key)) found->fail(why);
  }
}

std::int64_t read_transfer_size(const Node& value) {
  return std::llround(value.as_measure(Dimension::kSize, 1, limits::kLargestTransferBytes));
}

void read_bulk(const Node& table, double duration_s, Workload& workload) {
  refuse_keys(table, {"size"}, "bulk traffic has none; add kind = \"transfer\"");
  if (table.find("rate") == nullptr && table.find("slow_until") == nullptr) return;
  workload.rate_bps = read_rate(table.require("rate", "\"1Mbit\""));
  workload.slow_until_s =
      table.require("slow_until", "\"20s\"").as_measure(Dimension::kTime, 0.1, duration_s);
}

void read_transfer(const Node& table, Workload& workload) {
  refuse_keys(table, {"rate", "slow_until"}, "a transfer goes as fast as it can; remove this");
  workload.size_bytes = read_transfer_size(table.require("size", "\"10MB\""));
}

void read_messages(const Node& table, Workload& workload) {
  refuse_keys(table, {"slow_until"}, "messages keep one rate throughout; remove this");
  workload.rate_bps = read_rate(table.require("rate", "\"2Mbit\""));
  workload.size_bytes =
      std::llround(table.require("size", "\"1kB\"")
                       .as_measure(Dimension::kSize, kSmallestMessageBytes, kLargestMessageBytes));
}

void read_objects(const Node& table, double duration_s, Workload& workload) {
  refuse_keys(table, {"rate", "slow_until"}, "an object goes as fast as it can; remove this");
  workload.size_bytes = read_transfer_size(table.require("size", "\"100kB\""));
  if (const Node* count = table.find("count")) {
    workload.count = count->as_integer(1, limits::kObjects);
  }
  if (const Node* pause = table.find("pause")) {
    workload.pause_s = pause->as_measure(Dimension::kTime, 0, duration_s);
    if ((workload.count - 1) * workload.pause_s >= duration_s) {
      pause->fail(fmt::format("the pauses between {} objects alone fill the duration of {:g}s",
                              workload.count, duration_s));
    }
  }
  if (const Node* connection = table.find("connection")) {
    workload.keep_connection = connection->as_choice<bool>({{"new", false}, {"kept", true}});
  }
  if (const Node* request = table.find("request")) {
    workload.request_bytes =
        std::llround(request->as_measure(Dimension::kSize, 0, kLargestMessageBytes));
  }
}

double read_stagger(const Node& value, int connections, double duration_s) {
  const double stagger_s = value.as_measure(Dimension::kTime, 0, duration_s);
  const double last_start_s = (connections - 1) * stagger_s;
  if (last_start_s > duration_s - limits::kShortestDurationS + 1e-9) {
    value.fail(fmt::format("connection {} would start at {:g}s, with less than {:g}s left to run",
                           connections, last_start_s, limits::kShortestDurationS));
  }
  return stagger_s;
}

double read_read_period(const Node& value) {
  const double period_s = value.as_measure(Dimension::kTime, 0, kLongestReadPeriodS);
  if (period_s > 0 && period_s < kShortestReadPeriodS) {
    value.fail("the shortest period is 100us; 0 reads at once");
  }
  return period_s;
}

}  // namespace

Workload read_workload(const Node& table, double duration_s) {
  table.allow_only({"kind", "size", "rate", "slow_until", "connections", "stagger", "read_every",
                    "count", "pause", "connection", "request"});
  Workload workload;
  if (const Node* kind = table.find("kind")) {
    workload.kind = kind->as_choice<WorkloadKind>({{"bulk", WorkloadKind::kBulk},
                                                   {"transfer", WorkloadKind::kTransfer},
                                                   {"messages", WorkloadKind::kMessages},
                                                   {"objects", WorkloadKind::kObjects}});
  }
  if (workload.kind != WorkloadKind::kObjects) {
    refuse_keys(table, {"count", "pause", "request"}, "this is for kind = \"objects\" only");
    refuse_keys(table, {"connection"},
                "this is for kind = \"objects\" only; did you mean 'connections'?");
  }
  switch (workload.kind) {
    case WorkloadKind::kBulk:
      read_bulk(table, duration_s, workload);
      break;
    case WorkloadKind::kTransfer:
      read_transfer(table, workload);
      break;
    case WorkloadKind::kMessages:
      read_messages(table, workload);
      break;
    case WorkloadKind::kObjects:
      read_objects(table, duration_s, workload);
      break;
  }
  if (const Node* connections = table.find("connections")) {
    workload.connections = connections->as_integer(1, limits::kConnections);
  }
  if (const Node* stagger = table.find("stagger")) {
    workload.stagger_s = read_stagger(*stagger, workload.connections, duration_s);
  }
  if (const Node* period = table.find("read_every")) {
    workload.read_every_s = read_read_period(*period);
  }
  return workload;
}

}  // namespace cbbr
