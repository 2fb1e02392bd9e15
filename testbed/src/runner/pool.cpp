// SPDX-License-Identifier: GPL-2.0
#include "runner/pool.h"

#include <sched.h>

#include <algorithm>
#include <atomic>
#include <thread>

#include "guest/guest.h"
#include "guest/uml_failure.h"
#include "runner/agent.h"
#include "runner/assess.h"
#include "runner/run_size.h"
#include "runner/work_folder.h"
#include "support/error.h"
#include "support/text.h"

namespace cbbr {

namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

constexpr auto kPollPeriod = 50ms;

int usable_cores() {
  cpu_set_t cores;
  return ::sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
}

// UML's processes take turns. Spread over idle cores, they spend half their time waking those up.
void keep_thread_and_children_on_this_core() {
  const int core = ::sched_getcpu();
  if (core < 0) return;
  cpu_set_t only;
  CPU_ZERO(&only);
  CPU_SET(core, &only);
  ::sched_setaffinity(0, sizeof only, &only);
}

std::string summary_of(const RunResult& result) {
  const std::string name =
      fmt::format("{}, {}, seed {}", result.case_name, result.variant, result.seed);
  if (result.status != RunStatus::kOk) {
    return fmt::format("{}: {}: {}", name, status_name(result.status), result.reason);
  }
  const std::optional<double> goodput = evaluate_metric(result.measurement, {.name = "goodput"});
  return goodput ? name + ": " + format_metric(*goodput, MetricUnit::kBitsPerSecond) : name;
}

std::string without_heartbeats(const std::string& console) {
  std::vector<std::string> lines = split_lines(console);
  // The last of each series stays, as it dates the kernel's messages.
  const auto both_beat = [](const std::string& a, const std::string& b) {
    return !a.starts_with('[') && !b.starts_with('[') && parse_heartbeat(a) && parse_heartbeat(b);
  };
  lines.erase(lines.begin(), std::unique(lines.rbegin(), lines.rend(), both_beat).base());
  return join(lines, "\n") + "\n";
}

class Pool {
 public:
  Pool(const Machine& machine, const std::vector<const Run*>& runs, const PoolOptions& options,
       Progress& progress, const std::function<void(FinishedRun)>& on_finished)
      : machine_(machine),
        runs_(runs),
        options_(options),
        progress_(progress),
        on_finished_(on_finished),
        work_(fs::canonical(folder_.path())) {
    work_.submit(runs);
  }

  void run() {
    // On the machine's own kernel, runs would share the CPUs and the sysctls.
    const int wanted = options_.jobs > 0 ? options_.jobs : usable_cores();
    const int jobs = machine_.hypervisor == Hypervisor::kNone ? 1 : wanted;
    const ssize_t guests = std::min<ssize_t>(jobs, std::ssize(runs_));
    // Several guests could pick the same core, so those are left to the host's scheduler.
    const bool pinned = guests == 1 && machine_.hypervisor == Hypervisor::kUml;
    {
      std::vector<std::jthread> threads;
      for (int agent = 0; agent < guests; ++agent) {
        threads.emplace_back([this, agent, pinned] {
          if (pinned) keep_thread_and_children_on_this_core();
          keep_agent_running(agent);
        });
      }
    }
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  // One boot of one guest.
  struct Shift {
    int agent;
    Clock::time_point last_finish = Clock::now();
    bool took_a_run = false;
    bool sent_traffic = false;
  };

  // A short limit is meant for runs, and must not cut off a slow boot.
  double hang_timeout_s(const Shift& shift) const {
    if (shift.took_a_run || shift.sent_traffic) return options_.hang_timeout_s;
    return std::max(options_.hang_timeout_s, kDefaultHangTimeoutS);
  }

  void keep_agent_running(int agent) {
    try {
      while (!stopping_ && work_.has_waiting_runs()) run_shift(agent);
    } catch (...) {
      const std::scoped_lock lock(mutex_);
      if (!failure_) failure_ = std::current_exception();
      stopping_ = true;
    }
  }

  void run_shift(int agent) {
    Shift shift = {agent};
    std::string console;
    bool hung = false;
    {
      Guest guest(machine_, {.command = agent_command(machine_, work_.root(), agent),
                             .writable = {work_.root()},
                             .memory_mb = memory_mb(machine_, runs_)});
      hung = !watch(guest, shift);
      console = guest.console();
    }
    if (stopping_) return;
    if (fs::exists(work_.fatal_error_file())) throw Error(read_file(work_.fatal_error_file()));

    collect(shift, console);
    const std::string fate =
        hung ? fmt::format("gave no sign of life for {:g} s", hang_timeout_s(shift)) : "crashed";
    for (const size_t index : work_.runs_taken_by(agent)) {
      Outcome outcome;
      outcome.status = RunStatus::kFailed;
      outcome.reason = "the guest " + fate;
      finish(shift, index, outcome, console);
    }
    if (!shift.took_a_run && work_.has_waiting_runs()) {
      if (machine_.hypervisor == Hypervisor::kUml) {
        const std::optional<std::string> cause = explain_uml_failure(console);
        fail("the guest {} before its first run; try --machine qemu.{}", fate,
             cause ? "\nCause: " + *cause : console_excerpt(console));
      }
      fail(
          "the guest {} before its first run. It needs an x86-64 kernel with an initramfs, "
          "devtmpfs, a serial console and 9p over virtio-pci built in.{}",
          fate, console_excerpt(console));
    }
  }

  // Returns false if the guest hangs.
  bool watch(Guest& guest, Shift& shift) {
    double last_sign_s = 0;
    while (guest.running() && !stopping_) {
      const std::optional<std::string> line = guest.read_line(kPollPeriod);
      const std::optional<Heartbeat> beat = line ? parse_heartbeat(*line) : std::nullopt;
      if (beat && beat->run < runs_.size()) {
        progress_.advance(beat->run, beat->time_s / runs_[beat->run]->setup.duration_s);
        // The agent beats when it starts a run, so the one before is over.
        if (beat->time_s == 0) collect(shift, guest.console());
        shift.sent_traffic = shift.sent_traffic || beat->time_s > 0;
        last_sign_s = guest.elapsed_s();
      }
      if (guest.elapsed_s() - last_sign_s > hang_timeout_s(shift)) return false;
    }
    return true;
  }

  void collect(Shift& shift, const std::string& console) {
    for (const size_t index : work_.runs_taken_by(shift.agent)) {
      const fs::path file = work_.output_of(index) / kOutcomeFile;
      if (fs::exists(file)) finish(shift, index, outcome_from_json(read_file(file)), console);
    }
  }

  void finish(Shift& shift, size_t index, const Outcome& outcome, const std::string& console) {
    const Clock::time_point now = Clock::now();
    const fs::path files = work_.output_of(index);
    FinishedRun finished = {
        index, assess(*runs_[index], outcome, files), outcome.kernel, {}, files};
    finished.result.wall_s = to_seconds(now - std::exchange(shift.last_finish, now));
    if (finished.result.status == RunStatus::kFailed)
      finished.console = without_heartbeats(console);
    shift.took_a_run = true;

    const std::scoped_lock lock(mutex_);
    if (finished.result.status == RunStatus::kNotRun) {
      progress_.skip(index, options_.lists_not_run ? summary_of(finished.result) : "");
    } else {
      progress_.finish(index, summary_of(finished.result));
    }
    on_finished_(std::move(finished));
    work_.discard(shift.agent, index);
  }

  const Machine& machine_;
  const std::vector<const Run*>& runs_;
  const PoolOptions& options_;
  Progress& progress_;
  const std::function<void(FinishedRun)>& on_finished_;
  TempDir folder_;
  WorkFolder work_;
  std::atomic<bool> stopping_ = false;
  std::mutex mutex_;  // Guards failure_ and the calls of on_finished_.
  std::exception_ptr failure_;
};

}  // namespace

void run_all(const Machine& machine, const std::vector<const Run*>& runs,
             const PoolOptions& options, Progress& progress,
             const std::function<void(FinishedRun)>& on_finished) {
  Pool(machine, runs, options, progress, on_finished).run();
}

}  // namespace cbbr
