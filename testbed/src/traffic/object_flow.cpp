// SPDX-License-Identifier: GPL-2.0
#include "traffic/object_flow.h"

#include <cmath>

#include "scenario/limits.h"
#include "traffic/own_flow.h"

namespace cbbr {

namespace {

std::int64_t most_objects(const Workload& workload) {
  return workload.count > 0 ? workload.count : limits::kObjects;
}

class ObjectFlow : public OwnFlow {
 public:
  ObjectFlow(const FlowContext& context, const FlowPlan& plan)
      : OwnFlow(context, plan, most_objects(context.setup.workload)),
        workload_(context.setup.workload) {
    start_ends(context,
               [this](PatternSocket& socket, bool receives) { return exchange(socket, receives); });
  }

  FlowReport report() override {
    FlowReport report;
    report.received_bytes = ledger_.received_bytes();
    for (std::int64_t i = 0; begins(i); ++i) {
      const double start_s = run_time_s(start_ns(i));
      const std::int64_t delivery = ledger_.delivery(i);
      if (delivery == 0) {
        report.objects.push_back({start_s, plan_.stop_s - start_s, false});
        break;
      }
      report.objects.push_back({start_s, run_time_s(delivery) - start_s, true});
      if (i + 1 == most_objects(workload_)) report.completion_s = run_time_s(delivery);
    }
    return report;
  }

 private:
  // Both ends know these two, once the object before is delivered.
  std::int64_t start_ns(std::int64_t object) const {
    if (object == 0) return ledger_.start();
    return ledger_.delivery(object - 1) + std::llround(workload_.pause_s * 1e9);
  }

  bool begins(std::int64_t object) const {
    return object < most_objects(workload_) && start_ns(object) < ledger_ns(plan_.stop_s);
  }

  bool exchange(PatternSocket& socket, bool receives) const {
    for (std::int64_t object = 0;; ++object) {
      if (receives) {
        socket.send(workload_.request_bytes);
        socket.receive(workload_.size_bytes);
        ledger_.delivery(object) = now_ns();
        ledger_.announce_delivery();
      } else {
        socket.receive(workload_.request_bytes, PatternSocket::Payload::kRequest);
        socket.send(workload_.size_bytes);
        ledger_.await_delivery();
      }
      if (!begins(object + 1)) return object + 1 == most_objects(workload_);
      if (!workload_.keep_connection) socket.abort();
      sleep_until_ns(start_ns(object + 1));
      if (!workload_.keep_connection) socket.open();
    }
  }

  const Workload& workload_;
};

}  // namespace

std::unique_ptr<RunningFlow> prepare_object_flow(const FlowContext& context, const FlowPlan& plan) {
  return std::make_unique<ObjectFlow>(context, plan);
}

}  // namespace cbbr
