// SPDX-License-Identifier: GPL-2.0
#include "cost/rows.h"

#include <algorithm>

#include "support/error.h"

namespace cbbr::cost {

namespace {

using namespace std::chrono_literals;

constexpr double kBytesPerConnection = 1000;
constexpr double kBytesPerSubflow = 256;
constexpr double kFlat = 1.05;
constexpr int kCrowd = 50'000;

// It lasts whole cycles of eight round trips, and ends before the first PROBE_RTT. The cost depends
// on how the subflows happen to leave STARTUP, so many short connections beat a long one.
Workload shaped(const std::string& name, int subflows, std::chrono::milliseconds rtt) {
  return {.name = name,
          .subflows = subflows,
          .rate_bps = 100e6,
          .rtt = rtt,
          .warm_up = 400ms + 20 * rtt,
          .duration = std::max(480ms, 24 * rtt),
          .repeats = rtt <= 10ms ? 10 : 2};
}

// Where the CPU is the bottleneck, each connection settles at a rate of its own, stock's slowly.
Workload unshaped(const std::string& name, int subflows) {
  return {.name = name, .subflows = subflows, .warm_up = 150ms, .duration = 50ms, .repeats = 4};
}

Workload messages(int connections) {
  return {.name = fmt::format("connections-{}", connections),
          .traffic = Traffic::kMessages,
          .connections = connections,
          .rate_bps = 1e9,
          .rtt = 10ms,
          .warm_up = 1s,
          .duration = 1s};
}

// As many send, whatever their number.
Workload crowd(int subflows) {
  Workload workload = messages(12);
  workload.name = fmt::format("crowd-{}", subflows);
  workload.subflows = 8;
  workload.bystanders = subflows / workload.subflows - workload.connections;
  workload.duration = 8s;
  return workload;
}

Workload set_ups() {
  Workload workload = crowd(kCrowd);
  workload.name = "proc-reader";
  workload.traffic = Traffic::kSetUps;
  // Without a delay, a join ends inside connect(), and cbbr meets it only at its first data.
  workload.rtt = 1ms;
  return workload;
}

Row memory(int subflows) {
  const Workload idle = {.name = fmt::format("memory-{}", subflows),
                         .traffic = Traffic::kIdle,
                         .connections = 40,
                         .subflows = subflows,
                         .rate_bps = 1e9,
                         .rtt = 10ms};
  return {idle.name, Measure::kMemory, kBytesPerConnection + subflows * kBytesPerSubflow, {idle}};
}

std::vector<Row> all_rows() {
  const Workload two = shaped("subflows-2", 2, 10ms);
  return {{"subflows-2", Measure::kInstructions, 1.05, {two}},
          {"subflows-8", Measure::kInstructions, 1.10, {shaped("subflows-8", 8, 10ms)}},
          {"rate-1", Measure::kGoodput, 0.95, {unshaped("rate-1", 1)}},
          {"rate-2", Measure::kGoodput, 0.95, {unshaped("rate-2", 2)}},
          {"window", Measure::kGrowth, kFlat, {shaped("window", 2, 100ms), two}},
          {"connections", Measure::kGrowth, kFlat, {messages(1000), messages(100)}},
          {"crowd", Measure::kCrowding, 1.10, {crowd(kCrowd), crowd(96)}},
          {"proc-reader", Measure::kDisturbance, 1.10, {set_ups()}},
          memory(1),
          memory(8)};
}

template <typename Item>
std::vector<Item> pick(std::vector<Item> items, const std::vector<std::string>& names,
                       std::string_view kind) {
  for (const std::string& name : names) {
    if (std::ranges::count(items, name, &Item::name) > 0) continue;
    std::string choices;
    for (const Item& item : items) choices += " " + item.name;
    fail("there is no {} '{}'; choose from{}", kind, name, choices);
  }
  std::erase_if(items, [&](const Item& item) {
    return !names.empty() && std::ranges::count(names, item.name) == 0;
  });
  return items;
}

}  // namespace

const Algorithms& stock() {
  static const Algorithms algorithms = {"bbr", "bbr", "default"};
  return algorithms;
}

std::string Run::name() const {
  return workload.name + "." + algorithms.name + (matched_to.empty() ? "" : "@" + matched_to);
}

Run Run::reference() const {
  return {workload, stock(), workload.fills_bottleneck() ? algorithms.name : ""};
}

std::vector<Run> Selection::runs() const {
  std::vector<Run> runs;
  const auto add = [&](const Run& run) {
    if (std::ranges::count(runs, run.name(), &Run::name) == 0) runs.push_back(run);
  };
  for (const Row& row : rows) {
    for (const Workload& workload : row.workloads) {
      for (const Algorithms& variant : variants) {
        const Run run = {workload, variant};
        add(run);
        if (row.needs_stock()) add(run.reference());
      }
    }
  }
  return runs;
}

Selection Selection::on_cpus(int cpus) const {
  Selection part = *this;
  std::erase_if(part.rows, [&](const Row& row) { return row.workloads.at(0).cpus() != cpus; });
  return part;
}

Selection select(const std::vector<std::string>& rows, const std::vector<std::string>& variants) {
  const std::vector<Algorithms> all_variants = {{"cbbr+arp", "cbbr", "arp"},
                                                {"cbbr_sbd+arp", "cbbr_sbd", "arp"}};
  return {pick(all_rows(), rows, "row"), pick(all_variants, variants, "variant")};
}

}  // namespace cbbr::cost
