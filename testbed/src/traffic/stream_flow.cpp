// SPDX-License-Identifier: GPL-2.0
#include "traffic/stream_flow.h"

#include <algorithm>
#include <cmath>

#include "support/error.h"
#include "traffic/own_flow.h"

namespace cbbr {

namespace {

constexpr double kSlowPeriodS = 0.01;

std::int64_t message_count(const Setup& setup, double start_s) {
  const Workload& workload = setup.workload;
  if (workload.kind != WorkloadKind::kMessages) return 0;
  return static_cast<std::int64_t>(std::ceil((setup.duration_s - start_s) * workload.rate_bps / 8 /
                                             static_cast<double>(workload.size_bytes)));
}

class StreamFlow : public OwnFlow {
 public:
  StreamFlow(const FlowContext& context, const FlowPlan& plan)
      : OwnFlow(context, plan, message_count(context.setup, plan.start_s)) {
    start_ends(context, [this](PatternSocket& socket, bool receives) {
      receives ? receive_pieces(socket) : send_pieces(socket);
      return true;
    });
  }

  FlowReport report() override {
    FlowReport report;
    report.received_bytes = ledger_.received_bytes();
    if (setup_.workload.kind == WorkloadKind::kTransfer) {
      if (!finished()) {
        fail("{}: only {} of {} bytes arrived within the duration", plan_.name,
             *report.received_bytes, setup_.workload.size_bytes);
      }
      report.completion_s = run_time_s(ledger_.completion());
    }
    // A message that is still on its way counts with the delay that it has so far.
    const std::int64_t now = now_ns();
    for (std::int64_t i = 0; i < messages(); ++i) {
      const double sent_s = piece(i).value_or(Piece()).due_s;
      const std::int64_t delivery = ledger_.delivery(i);
      report.messages.push_back({sent_s, run_time_s(delivery != 0 ? delivery : now) - sent_s});
    }
    return report;
  }

 private:
  std::int64_t messages() const { return message_count(setup_, plan_.start_s); }
  std::optional<Piece> piece(std::int64_t index) const {
    return piece_of(setup_, plan_.start_s, index);
  }

  void send_pieces(PatternSocket& socket) const {
    for (std::int64_t i = 0; const std::optional<Piece> next = piece(i); ++i) {
      sleep_until_ns(ledger_ns(next->due_s));
      socket.send(next->bytes);
    }
  }

  void receive_pieces(PatternSocket& socket) const {
    for (std::int64_t i = 0; const std::optional<Piece> next = piece(i); ++i) {
      socket.receive(next->bytes);
      if (i < messages()) ledger_.delivery(i) = now_ns();
    }
    ledger_.completion() = now_ns();
  }
};

}  // namespace

bool needs_stream_flow(const Workload& workload) {
  return workload.kind == WorkloadKind::kTransfer || workload.kind == WorkloadKind::kMessages ||
         workload.slow_until_s > 0;
}

std::optional<Piece> piece_of(const Setup& setup, double start_s, std::int64_t index) {
  const Workload& workload = setup.workload;
  const auto paced = [&](std::int64_t bytes) {
    return Piece{start_s + static_cast<double>(index * bytes) * 8 / workload.rate_bps, bytes};
  };
  if (workload.kind == WorkloadKind::kTransfer) {
    return index == 0 ? std::optional(Piece{start_s, workload.size_bytes}) : std::nullopt;
  }
  if (workload.kind == WorkloadKind::kMessages) {
    return index < message_count(setup, start_s) ? std::optional(paced(workload.size_bytes))
                                                 : std::nullopt;
  }
  const Piece slow = paced(std::max(1LL, std::llround(workload.rate_bps / 8 * kSlowPeriodS)));
  return slow.due_s < workload.slow_until_s
             ? slow
             : Piece{workload.slow_until_s, PatternSocket::kBlockBytes};
}

std::unique_ptr<RunningFlow> prepare_stream_flow(const FlowContext& context, const FlowPlan& plan) {
  return std::make_unique<StreamFlow>(context, plan);
}

}  // namespace cbbr
