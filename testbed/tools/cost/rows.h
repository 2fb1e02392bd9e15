// SPDX-License-Identifier: GPL-2.0
// What is run, and the targets that it is held to.
#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <vector>

namespace cbbr::cost {

enum class Traffic : std::uint8_t {
  kBulk,      // One connection sends all that it can.
  kMessages,  // The connections take turns, and each sends at the same pace however many there are.
  kIdle,      // The connections have sent a little, and now only hold memory.
  kSetUps,    // Connections are opened and reset, while a second CPU reads /proc.
};

struct Workload {
  std::string name;
  Traffic traffic = Traffic::kBulk;
  int connections = 1;
  int bystanders = 0;  // More connections, which stay idle.
  int subflows = 2;
  double rate_bps = 0;  // Of the bottleneck that all subflows share; 0 for none.
  std::chrono::milliseconds rtt = {};
  std::chrono::milliseconds warm_up = {};
  std::chrono::milliseconds duration = {};
  int repeats = 1;  // Each on new connections; they are added up.

  // Instructions are counted on one CPU, but a lock holds nobody up there.
  int cpus() const { return traffic == Traffic::kSetUps ? 2 : 1; }
  bool is_counted() const { return traffic == Traffic::kBulk || traffic == Traffic::kMessages; }
  bool fills_bottleneck() const { return traffic == Traffic::kBulk && rate_bps > 0; }
  double bdp_bytes() const { return rate_bps / 8 * std::chrono::duration<double>(rtt).count(); }
};

struct Algorithms {
  std::string name;
  std::string cc;
  std::string scheduler;
};

// The first four compare a variant with stock().
enum class Measure : std::uint8_t {
  kInstructions,  // The ratio of the sender's instructions per delivered byte.
  kGoodput,       // The ratio of the goodputs.
  kGrowth,        // kInstructions, divided by the same for the row's baseline.
  kMemory,        // The bytes more for each connection.
  kCrowding,      // The variant's own instructions per byte, divided by those in the baseline.
  kDisturbance,   // Its own time for set-ups while the table is read, divided by that while not.
};

struct Row {
  std::string name;
  Measure measure;
  double target;                    // The least for kGoodput, and otherwise the most.
  std::vector<Workload> workloads;  // Its own, and then the baseline if it has one.

  bool needs_stock() const { return measure <= Measure::kMemory; }
};

struct Run {
  Workload workload;
  Algorithms algorithms;
  std::string matched_to = {};  // For stock: the variant whose goodput its bottleneck is set to.
  double link_rate_bps = workload.rate_bps;

  std::string name() const;
  // The run of stock that this one is compared with.
  Run reference() const;
};

const Algorithms& stock();

struct Selection {
  std::vector<Row> rows;
  std::vector<Algorithms> variants;

  // Each once, and a variant's just before the stock run that is matched to it.
  std::vector<Run> runs() const;
  // The rows for a guest with that many.
  Selection on_cpus(int cpus) const;
};

// An empty list stands for all. Throws Error for an unknown name.
Selection select(const std::vector<std::string>& rows, const std::vector<std::string>& variants);

}  // namespace cbbr::cost
