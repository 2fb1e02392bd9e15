// SPDX-License-Identifier: GPL-2.0
// The workloads that iperf3 cannot make: a verified transfer, paced messages, and bulk that starts
// slowly. All send a Pattern in pieces, each of which is due at a time that both ends know.
#pragma once

#include <cstdint>
#include <optional>

#include "traffic/flow.h"

namespace cbbr {

bool needs_stream_flow(const Workload& workload);

struct Piece {
  double due_s = 0;
  std::int64_t bytes = 0;

  bool operator==(const Piece&) const = default;
};

// Of a connection that starts at `start_s`. Empty after the last one; bulk has no last one.
std::optional<Piece> piece_of(const Setup& setup, double start_s, std::int64_t index);

std::unique_ptr<RunningFlow> prepare_stream_flow(const FlowContext& context, const FlowPlan& plan);

}  // namespace cbbr
