// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <vector>

#include "analysis/measurement.h"
#include "topology/network.h"
#include "traffic/endpoint.h"
#include "traffic/flow_plan.h"

namespace cbbr {

// What only the receiving application knows.
struct FlowReport {
  std::optional<std::uint64_t> received_bytes;
  std::optional<double> completion_s;
  std::vector<MessageDelay> messages;
  std::vector<ObjectTime> objects;
  std::string iperf3_json;
};

// Both ends of a connection, ready to start. Destroying it ends them.
class RunningFlow {
 public:
  RunningFlow() = default;
  RunningFlow(const RunningFlow&) = delete;
  RunningFlow& operator=(const RunningFlow&) = delete;
  virtual ~RunningFlow() = default;

  void start_at(Clock::time_point start) { client_->start_at(start); }

  // Whether the workload is complete. Throws Error if either end failed.
  bool finished() {
    const bool client_finished = client_->finished();
    const bool server_finished = server_->finished();
    return client_receives_ ? client_finished : server_finished;
  }

  // Readable when finished() has news.
  int channel() { return receiver().channel(); }

  // Throws Error if the workload has not done what it must by now.
  virtual FlowReport report() = 0;

 protected:
  Endpoint& receiver() { return client_receives_ ? *client_ : *server_; }

  bool client_receives_ = false;
  std::unique_ptr<Endpoint> server_;
  std::unique_ptr<Endpoint> client_;
};

// What a flow is started in.
struct FlowContext {
  const Network& network;
  const Setup& setup;
  MptcpStack stack;
  std::uint32_t seed;
  std::filesystem::path iperf_shim;

  SpawnOptions spawn_options(const FlowPlan& plan) const {
    constexpr uid_t kNobody = 65534;
    SpawnOptions options;
    if (setup.unprivileged && !plan.background) options.user = kNobody;
    return options;
  }
};

}  // namespace cbbr
