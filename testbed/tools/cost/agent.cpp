// SPDX-License-Identifier: GPL-2.0
#include "cost/agent.h"

#include <sys/mman.h>
#include <sys/resource.h>

#include "cost/connections.h"
#include "cost/sample.h"
#include "cost/set_ups.h"
#include "cost/signals.h"
#include "cost/slab.h"
#include "guest/kernel_log.h"
#include "support/clock.h"
#include "support/error.h"
#include "support/files.h"

namespace cbbr::cost {

namespace {

using namespace std::chrono_literals;

constexpr double kPayloadInFrame = 1428.0 / 1514;
constexpr rlimit kOpenFiles = {65536, 65536};
// What the kernel allocates only once, it allocates for these.
constexpr int kUncountedConnections = 4;
// For the last ACKs, and for what is freed after an RCU grace period.
constexpr auto kSettlingTime = 3s;
// Longer than TIME_WAIT, so that nothing of an earlier run is freed during this one.
constexpr auto kTimeToForget = 70s;

void prepare_guest(const std::filesystem::path& folder) {
  // It changes machine-wide settings, and restores nothing.
  if (!std::filesystem::exists("/boot/job")) fail("--in-guest is for the guest that it starts");
  if (::setrlimit(RLIMIT_NOFILE, &kOpenFiles) != 0) fail_errno("cannot allow more open files");
  // The clock jumps while a page fault waits for the host.
  if (::mlockall(MCL_CURRENT) != 0) fail_errno("cannot load this program");
  run_checked({"modprobe", "--all", "mptcp_cbbr", "mptcp_arp"});
  write_file(folder / kSymbolsFile, read_file("/proc/kallsyms"));
  tell_plugin<Signal::kSymbolsReady>();
}

Reading measure_traffic(Connections& connections, const Workload& workload) {
  connections.open(workload.connections + workload.bystanders);
  connections.start_sending();
  std::this_thread::sleep_for(workload.warm_up);
  connections.fill_send_buffer();

  const Clock::time_point began = Clock::now();
  const std::int64_t earlier_bytes = connections.delivered_bytes();
  tell_plugin<Signal::kStart>();
  std::this_thread::sleep_for(workload.duration);
  connections.fill_send_buffer();
  tell_plugin<Signal::kStop>();
  return {.elapsed_ns = std::chrono::nanoseconds(Clock::now() - began).count(),
          .delivered_bytes = connections.delivered_bytes() - earlier_bytes};
}

Reading measure_memory(Connections& connections, const Workload& workload) {
  const auto bytes_after_opening = [&](int count) {
    connections.open(count);
    std::this_thread::sleep_for(kSettlingTime);
    return slab_bytes_now();
  };
  slab_bytes_now();  // The first look fills caches itself.
  std::this_thread::sleep_for(kTimeToForget);
  const std::int64_t before = bytes_after_opening(kUncountedConnections);
  const std::int64_t after = bytes_after_opening(workload.connections);
  return {.bytes_per_connection = (after - before) / workload.connections};
}

Reading measure(Connections& connections, RouterRig& rig, const Workload& workload) {
  if (workload.is_counted()) return measure_traffic(connections, workload);
  return workload.traffic == Traffic::kIdle ? measure_memory(connections, workload)
                                            : measure_set_ups(connections, rig, workload);
}

Reading do_run(RouterRig& rig, const Run& run) {
  Reading total;
  try {
    if (run.workload.cpus() > 1) reserve_second_cpu();
    rig.prepare(run);
    for (int repeat = 0; repeat < run.workload.repeats; ++repeat) {
      Connections connections(rig, run);
      const Reading reading = measure(connections, rig, run.workload);
      connections.verify();
      total.elapsed_ns += reading.elapsed_ns;
      total.undisturbed_ns += reading.undisturbed_ns;
      total.delivered_bytes += reading.delivered_bytes;
      total.bytes_per_connection += reading.bytes_per_connection / run.workload.repeats;
    }
  } catch (const Error& error) {
    return {.failure = error.what()};
  }
  return total;
}

}  // namespace

void do_runs(const std::vector<Run>& runs, const std::filesystem::path& folder) {
  prepare_guest(folder);
  RouterRig rig;
  KernelLog log;
  Reading reading;
  for (size_t i = 0; i < runs.size(); ++i) {
    fmt::print(stderr, "{}{}/{} {}\n", kProgressMark, i + 1, runs.size(), runs[i].name());
    Run run = runs[i];
    // Redundant copies fill the link too, so a variant may deliver less than stock would.
    if (!run.matched_to.empty() && reading.delivered_bytes > 0) {
      run.link_rate_bps = reading.goodput_bps() / kPayloadInFrame;
    }
    reading = do_run(rig, run);
    tell_plugin<Signal::kReport>();
    std::this_thread::sleep_for(kSettlingTime);
    if (const auto warnings = log.new_warnings(); !warnings.empty()) {
      reading.failure = "the kernel warned: " + warnings.front();
    }
    write_file(folder / reading_file(i), to_text(reading));
  }
}

}  // namespace cbbr::cost
