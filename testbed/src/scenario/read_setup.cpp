// SPDX-License-Identifier: GPL-2.0
// The duration, the direction and the sockets.
#include <algorithm>
#include <cmath>

#include "scenario/limits.h"
#include "scenario/read.h"

namespace cbbr {
namespace {

constexpr double kDefaultWarmupS = 5;
constexpr double kSmallestSocketBufferBytes = 4096;

double read_warmup(const Node& table, const Setup& setup) {
  if (const Node* warmup = table.find("warmup")) {
    return warmup->as_measure(Dimension::kTime, 0,
                              setup.duration_s - limits::kShortestDurationS / 2);
  }
  // A transfer is timed from its first byte, and may well be over within any warm-up. So
  // may a given number of objects.
  if (setup.workload.kind == WorkloadKind::kTransfer || setup.workload.count > 0) return 0;
  return std::min(kDefaultWarmupS, setup.duration_s / 4);
}

CcSelection read_cc_selection(const Node& value, Direction direction) {
  const auto selection =
      value.as_choice<CcSelection>({{"sysctl", CcSelection::kSysctl},
                                    {"before_connect", CcSelection::kBeforeConnect},
                                    {"after_connect", CcSelection::kAfterConnect},
                                    {"listener", CcSelection::kListener}});
  if (selection == CcSelection::kBeforeConnect && direction != Direction::kUpload) {
    value.fail("this sets it on the client, which does not send; use direction = \"upload\"");
  }
  if (selection == CcSelection::kListener && direction != Direction::kDownload) {
    value.fail("this sets it on the server, which does not send; use direction = \"download\"");
  }
  return selection;
}

std::int64_t read_socket_buffer(const Node* value) {
  if (value == nullptr || value->as_text() == "auto") return 0;
  return std::llround(
      value->as_measure(Dimension::kSize, kSmallestSocketBufferBytes, limits::kLargestBufferBytes));
}

bool read_flag(const Node* value) { return value != nullptr && value->as_flag(); }

}  // namespace

const std::vector<std::string>& setup_keys() {
  static const std::vector<std::string> keys = {
      "duration",  "warmup", "path",        "bottleneck",    "workload",
      "direction", "ip",     "first_path",  "cc_selection",  "unprivileged",
      "fq",        "trace",  "send_buffer", "receive_buffer"};
  return keys;
}

Setup read_setup(const Node& table) {
  Setup setup;
  setup.duration_s =
      table.require("duration", "\"30s\" above the first table")
          .as_measure(Dimension::kTime, limits::kShortestDurationS, limits::kLongestDurationS);
  read_network(table, setup);
  if (const Node* workload = table.find("workload")) {
    setup.workload = read_workload(*workload, setup.duration_s);
  }
  setup.warmup_s = read_warmup(table, setup);

  if (const Node* direction = table.find("direction")) {
    setup.direction = direction->as_choice<Direction>(
        {{"upload", Direction::kUpload}, {"download", Direction::kDownload}});
  }
  if (const Node* ip = table.find("ip")) {
    setup.ip_version = ip->as_choice<int>({{"4", 4}, {"6", 6}, {"IPv4", 4}, {"IPv6", 6}});
  }
  const Node* first = table.find("first_path");
  if (first != nullptr) {
    setup.first_path = first->as_integer(1, static_cast<int>(setup.paths.size())) - 1;
  }
  if (setup.paths[setup.first_path].backup) {
    (first == nullptr ? table : *first)
        .fail("a backup path cannot open the connection; set first_path to another");
  }
  if (const Node* selection = table.find("cc_selection")) {
    setup.cc_selection = read_cc_selection(*selection, setup.direction);
  }
  setup.unprivileged = read_flag(table.find("unprivileged"));
  setup.fq = read_flag(table.find("fq"));
  setup.trace = read_flag(table.find("trace"));
  setup.send_buffer_bytes = read_socket_buffer(table.find("send_buffer"));
  setup.receive_buffer_bytes = read_socket_buffer(table.find("receive_buffer"));
  return setup;
}

}  // namespace cbbr
