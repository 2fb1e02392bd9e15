// SPDX-License-Identifier: GPL-2.0
#include "cost/set_ups.h"

#include <fcntl.h>
#include <sched.h>
#include <unistd.h>

#include <future>

#include "support/clock.h"
#include "support/error.h"
#include "support/files.h"

namespace cbbr::cost {

namespace {

// The clock is the host's here, so short turns alternate and its noise falls on both alike.
constexpr int kTurns = 100;
constexpr int kSetUpsPerTurn = 20;
constexpr size_t kListingBytes = 128 << 10;  // As cat does.

void move_to_cpu(int cpu) {
  cpu_set_t cpus;
  CPU_ZERO(&cpus);
  CPU_SET(cpu, &cpus);
  if (::sched_setaffinity(0, sizeof cpus, &cpus) != 0) fail_errno("cannot move to CPU {}", cpu);
}

UniqueFd open_in_sender(const Rig& rig, const char* path) {
  UniqueFd file(rig.client().inside([&] { return ::open(path, O_RDONLY | O_CLOEXEC); }));
  if (!file) fail_errno("cannot open {}", path);
  return file;
}

void read_in_a_loop(const std::stop_token& stop, const UniqueFd& file, std::promise<void>& began) {
  move_to_cpu(1);
  std::vector<char> buffer(kListingBytes);
  began.set_value();
  while (!stop.stop_requested()) {
    if (::read(file.get(), buffer.data(), buffer.size()) <= 0) ::lseek(file.get(), 0, SEEK_SET);
  }
}

std::int64_t time_turn_ns(Connections& connections, const UniqueFd& file) {
  std::promise<void> began;
  const std::jthread reader(read_in_a_loop, std::cref(file), std::ref(began));
  began.get_future().wait();
  const Clock::time_point start = Clock::now();
  for (int i = 0; i < kSetUpsPerTurn; ++i) connections.open_and_reset();
  return std::chrono::nanoseconds(Clock::now() - start).count();
}

}  // namespace

void reserve_second_cpu() {
  move_to_cpu(0);
  write_in_place("/sys/devices/virtual/workqueue/cpumask", "1");
}

Reading measure_set_ups(Connections& connections, RouterRig& rig, const Workload& workload) {
  connections.open(workload.connections + workload.bystanders);
  rig.unshape();
  const UniqueFd table = open_in_sender(rig, kSubflowTable);
  // A second CPU that is busy slows the first down by itself, by way of the host.
  const UniqueFd unrelated = open_in_sender(rig, "/proc/kallsyms");
  Reading reading;
  for (int turn = 0; turn < kTurns; ++turn) {
    reading.elapsed_ns += time_turn_ns(connections, table);
    reading.undisturbed_ns += time_turn_ns(connections, unrelated);
  }
  return reading;
}

}  // namespace cbbr::cost
