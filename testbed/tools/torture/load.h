// SPDX-License-Identifier: GPL-2.0
// Connections side by side, each in a thread, while the caller does something to them.
#pragma once

#include <functional>
#include <mutex>

#include "torture/connection.h"
#include "torture/path_rig.h"

namespace cbbr::torture {

// What all trials work with, and add to.
struct Context {
  RigOptions rig_options() const { return {.scheduler = scheduler, .ipv6 = ipv6}; }
  // Enough for every subflow to have carried data.
  std::uint64_t warm_up_bytes() const { return small ? 150'000 : 500'000; }

  Random random;
  int scale = 1;
  std::uint64_t least_connections = 0;
  std::uint64_t least_faults = 0;
  bool small = false;  // For a kernel on which each packet is dear.
  bool ipv6 = false;
  std::vector<std::string> algorithms;
  std::string scheduler;
  Progress progress;
  std::uint64_t faults = 0;
  std::string remark;  // What the trial has measured.
};

using Planner = std::function<Plan(Random&)>;

// Any mixture of sizes, writes, options and endings.
Planner short_connections(const Context& context);
// Both ends send until the load is finished.
Planner endless_connections(const Context& context);
// `base`, with `change` applied to each plan.
Planner with(Planner base, std::function<void(Plan&)> change);

class Load {
 public:
  Load(Context& context, const Rig& rig, const Planner& planner, int threads, int plans_each);
  Load(const Load&) = delete;
  Load& operator=(const Load&) = delete;
  ~Load();

  bool is_running() const { return running_ > 0; }
  // Returns once every thread's connection is up and this much more has arrived in all.
  void await_bytes(std::uint64_t bytes) const;
  // Stops the traffic while a program starts. A QEMU guest's virtual clock races while it waits for
  // the host's files, and the guest would have minutes of packets to send.
  void hold(bool holding) { progress_.holding = holding; }
  // Ends the endless streams, waits for every plan, and throws the first failure.
  void finish();

 private:
  void work(const Rig& rig, const Planner& planner, std::uint64_t seed, int plans);

  Progress& progress_;
  std::uint64_t connections_when_all_up_;
  std::atomic<int> running_;
  std::mutex failure_lock_;
  std::string failure_;
  std::vector<std::jthread> threads_;
};

}  // namespace cbbr::torture
