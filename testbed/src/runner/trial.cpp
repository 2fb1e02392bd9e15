// SPDX-License-Identifier: GPL-2.0
#include "runner/trial.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/resource.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <thread>

#include "runner/cpu_load.h"
#include "support/error.h"
#include "support/interrupt.h"
#include "topology/shaper.h"
#include "traffic/capture.h"
#include "traffic/iperf_flow.h"
#include "traffic/object_flow.h"
#include "traffic/stream_flow.h"
#include "traffic/subflow_census.h"

namespace cbbr {

namespace {

using namespace std::chrono_literals;

constexpr auto kLeadTime = 50ms;
constexpr double kCensusPeriodS = 0.5;
constexpr double kTracePeriodS = 0.05;
// For iperf3, whose clock starts after the handshake, and for messages that are on their way.
constexpr double kGraceS = 20;
// After a transfer or objects: for duplicates that are on their way, and for a lost SYN to be sent
// again.
constexpr double kAfterTransferS = 0.5;
constexpr double kJoinPatienceS = 8;
constexpr auto kCloseWait = 3s;
constexpr auto kClosePollPeriod = 100ms;

// Each flow takes eight, and a run may have hundreds of flows.
void allow_many_open_files() {
  rlimit limit = {};
  if (::getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  ::setrlimit(RLIMIT_NOFILE, &limit);
}

std::unique_ptr<RunningFlow> prepare_flow(const FlowContext& context, const FlowPlan& plan) {
  const Workload& workload = context.setup.workload;
  if (plan.background) return prepare_iperf_flow(context, plan);
  if (workload.kind == WorkloadKind::kObjects) return prepare_object_flow(context, plan);
  return needs_stream_flow(workload) ? prepare_stream_flow(context, plan)
                                     : prepare_iperf_flow(context, plan);
}

class Trial {
 public:
  Trial(const Run& run, const TrialSite& site)
      : setup_(run.setup),
        site_(site),
        selection_(site.network, setup_, run.variant),
        shaper_(site.network, setup_, selection_, run.seed),
        plans_(plan_flows(run, site.first_port)),
        census_(setup_, plans_) {
    const FlowContext context = {site.network, setup_, running_stack(), run.seed, site.iperf_shim};
    for (const FlowPlan& plan : plans_) flows_.push_back(prepare_flow(context, plan));
  }

  void run(Outcome& outcome) {
    open_recorders();
    const std::vector<double> idle_before = idle_seconds(read_file("/proc/stat"));
    const Clock::time_point began = Clock::now();
    zero_ = began + kLeadTime;
    outcome.zero_unix_ns = to_unix_ns(zero_);
    shaper_.start_at(zero_);
    schedule_events();
    for (size_t i = 0; i < flows_.size(); ++i) {
      flows_[i]->start_at(zero_ + from_seconds(plans_[i].start_s));
    }

    run_workload();
    outcome.busiest_cpu = busiest_cpu(idle_before, idle_seconds(read_file("/proc/stat")),
                                      to_seconds(Clock::now() - began));
    const std::vector<FlowReport> reports = collect_reports();
    if (may_end_early()) await_stragglers();

    flows_.clear();
    events_.clear();
    advance(now_s() + 2 * to_seconds(Capture::kBlockTimeout), [] { return false; });
    outcome.dropped_packets = capture_->finish() + departures_->finish();
    save(reports, outcome);
    shaper_.clear();
    census_.verify();
  }

  // What a closed socket still holds must not take bandwidth from the next run.
  bool await_closed_sockets() const {
    const NetNamespace::Visit visit(site_.network.node(sender_of(setup_)));
    const Clock::time_point deadline = Clock::now() + kCloseWait;
    while (!list_tcp_sockets(setup_.ip_version).empty()) {
      if (Clock::now() >= deadline) return false;
      std::this_thread::sleep_for(kClosePollPeriod);
    }
    return true;
  }

 private:
  double now_s() const { return to_seconds(Clock::now() - zero_); }
  size_t connections() const {
    return static_cast<size_t>(std::ranges::count(plans_, false, &FlowPlan::background));
  }
  bool may_end_early() const {
    const WorkloadKind kind = setup_.workload.kind;
    return kind == WorkloadKind::kTransfer || kind == WorkloadKind::kObjects;
  }

  void open_recorders() {
    const std::string filter =
        fmt::format("tcp portrange {}-{} and not host {}", plans_.front().port, plans_.back().port,
                    control_address(setup_.ip_version));
    site_.network.node(receiver_of(setup_)).inside([&] {
      capture_ = std::make_unique<Capture>(site_.folder / kCaptureFile, filter);
    });
    const std::string data_under_test = fmt::format(
        "{} host {} and tcp portrange {}-{} and not host {}",
        sender_of(setup_) == Node::kServer ? "src" : "dst", server_address(setup_.ip_version),
        plans_.front().port, plans_[connections() - 1].port, control_address(setup_.ip_version));
    site_.network.node(sender_of(setup_)).inside([&] {
      departures_ = std::make_unique<Capture>(site_.folder / kDeparturesFile, data_under_test);
    });
    // The file is absent, and there is nothing to trace, while our modules are not loaded.
    if (!setup_.trace) return;
    site_.network.node(sender_of(setup_)).inside([&] {
      estimates_.reset(::open("/proc/thread-self/net/mptcp_cbbr", O_RDONLY | O_CLOEXEC));
    });
  }

  void schedule_events() {
    for (const double time_s : change_times(setup_)) {
      events_.emplace(time_s, [this, time_s] { shaper_.advance_to(time_s); });
    }
    for (size_t i = connections(); i < plans_.size(); ++i) {
      events_.emplace(plans_[i].stop_s, [this, i] { flows_[i].reset(); });
    }
    repeat(kCensusPeriodS, kCensusPeriodS, [this] { inspect(); });
    if (estimates_) repeat(0, kTracePeriodS, [this] { sample_estimates(); });
  }

  void repeat(double time_s, double period_s, const std::function<void()>& action) {
    events_.emplace(time_s, [=, this] {
      action();
      repeat(time_s + period_s, period_s, action);
    });
  }

  void inspect() {
    site_.on_progress(now_s());
    shaper_.verify();
    take_census(sender_of(setup_));
    if (plans_.back().back) take_census(receiver_of(setup_));
    // Throws for a flow that has failed.
    for (const std::unique_ptr<RunningFlow>& flow : flows_) {
      if (flow) flow->finished();
    }
  }

  void take_census(Node host) {
    census_.record(
        host, site_.network.node(host).inside([&] { return list_tcp_sockets(setup_.ip_version); }));
  }

  void sample_estimates() {
    trace_ += fmt::format("@ {}\n", to_unix_ns(Clock::now()));
    std::array<char, 4096> block;
    ssize_t size = 0;
    for (off_t at = 0; (size = ::pread(estimates_.get(), block.data(), block.size(), at)) > 0;
         at += size) {
      trace_.append(block.data(), static_cast<size_t>(size));
    }
  }

  // Serves the events and the captures until `end_s`, or until `done`, which is asked after each
  // event and whenever a connection under test has news.
  void advance(double end_s, const std::function<bool()>& done) {
    for (double time_s = now_s(); time_s < end_s && !done(); time_s = now_s()) {
      if (!events_.empty() && events_.begin()->first <= time_s) {
        events_.extract(events_.begin()).mapped()();
      } else {
        wait((events_.empty() ? end_s : std::min(end_s, events_.begin()->first)) - time_s);
      }
    }
  }

  void wait(double seconds) {
    std::vector<pollfd> watched = {
        {capture_->fd(), POLLIN, 0}, {departures_->fd(), POLLIN, 0}, {interrupt_fd(), POLLIN, 0}};
    for (size_t i = 0; i < std::min(connections(), flows_.size()); ++i) {
      if (!flows_[i]->finished()) watched.push_back({flows_[i]->channel(), POLLIN, 0});
    }
    double whole = 0;
    const double fraction = std::modf(seconds, &whole);
    const timespec timeout = {static_cast<time_t>(whole), static_cast<long>(fraction * 1e9)};
    ::ppoll(watched.data(), watched.size(), &timeout, nullptr);
    throw_if_interrupted();
    if (watched[0].revents != 0) capture_->drain();
    if (watched[1].revents != 0) departures_->drain();
  }

  void run_workload() {
    const auto all_finished = [this] {
      return std::ranges::all_of(std::span(flows_).first(connections()),
                                 [](const auto& flow) { return flow->finished(); });
    };
    if (may_end_early()) {
      advance(setup_.duration_s, all_finished);
      return;
    }
    advance(setup_.duration_s, [] { return false; });
    if (setup_.workload.slow_until_s == 0) advance(setup_.duration_s + kGraceS, all_finished);
  }

  std::vector<FlowReport> collect_reports() {
    std::vector<FlowReport> reports;
    reports.reserve(connections());
    for (size_t i = 0; i < connections(); ++i) {
      reports.push_back(flows_[i]->report());
      if (const auto bytes = reports.back().received_bytes) {
        census_.note_received(plans_[i], *bytes, running_stack());
      }
    }
    return reports;
  }

  void await_stragglers() {
    advance(now_s() + kAfterTransferS, [] { return false; });
    advance(now_s() + kJoinPatienceS, [this] { return census_.complete(); });
  }

  void save(const std::vector<FlowReport>& reports, Outcome& outcome) const {
    if (estimates_) write_file(site_.folder / kTraceFile, trace_);
    for (size_t i = 0; i < reports.size(); ++i) {
      const FlowReport& report = reports[i];
      if (!report.iperf3_json.empty())
        write_file(site_.folder / iperf3_file(i), report.iperf3_json);
      if (report.received_bytes) outcome.received_bytes.push_back(*report.received_bytes);
      if (report.completion_s) outcome.completion_s.push_back(*report.completion_s);
      std::ranges::copy(report.messages, std::back_inserter(outcome.messages));
      std::ranges::copy(report.objects, std::back_inserter(outcome.objects));
    }
    if (outcome.completion_s.size() < reports.size()) outcome.completion_s.clear();
  }

  const Setup& setup_;
  const TrialSite& site_;
  VariantSelection selection_;
  Shaper shaper_;
  std::vector<FlowPlan> plans_;
  SubflowCensus census_;
  std::vector<std::unique_ptr<RunningFlow>> flows_;  // As plans_; null once stopped.
  std::unique_ptr<Capture> capture_;
  std::unique_ptr<Capture> departures_;
  UniqueFd estimates_;
  std::string trace_;
  Clock::time_point zero_;
  std::multimap<double, std::function<void()>> events_;
};

}  // namespace

bool run_trial(const Run& run, const TrialSite& site, Outcome& outcome) {
  outcome.first_port = site.first_port;
  allow_many_open_files();
  Trial trial(run, site);
  trial.run(outcome);
  return trial.await_closed_sockets();
}

}  // namespace cbbr
