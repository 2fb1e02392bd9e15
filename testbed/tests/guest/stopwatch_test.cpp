// SPDX-License-Identifier: GPL-2.0
#include "guest/stopwatch.h"

#include <gtest/gtest.h>
#include <sched.h>

#include <thread>

#include "support/process.h"

namespace cbbr::test {
namespace {

using namespace std::chrono_literals;

constexpr const char* kSpin = "while :; do :; done";

// Returns how long that took on the host's clock.
double wait_until_it_shows(Stopwatch& stopwatch, double seconds) {
  const Clock::time_point began = Clock::now();
  while (stopwatch.elapsed_s() < seconds) std::this_thread::sleep_for(50ms);
  return to_seconds(Clock::now() - began);
}

TEST(Stopwatch, RunsForProcessesThatSleepSpinOrAreStopped) {
  for (const char* script : {"sleep 3600", kSpin, "kill -STOP $$"}) {
    const Process process({"sh", "-c", script});
    Stopwatch stopwatch(process.pid());
    EXPECT_GT(wait_until_it_shows(stopwatch, 0.9), 0.8) << script;
  }
}

TEST(Stopwatch, AllButStandsStillForAChildThatTheHostStarves) {
  const std::string cpu = std::to_string(::sched_getcpu());
  const Process rival({"taskset", "-c", cpu, "sh", "-c", kSpin});
  // As in UML, the group's leader sleeps while another process works.
  Process starved({"sh", "-c", R"(taskset -c "$0" nice -n 19 sh -c "$1" & wait)", cpu, kSpin});
  Stopwatch stopwatch(starved.pid());
  for (int i = 0; i < 30; ++i) {
    std::this_thread::sleep_for(100ms);
    stopwatch.elapsed_s();
  }
  EXPECT_LT(stopwatch.elapsed_s(), 1.5);
}

}  // namespace
}  // namespace cbbr::test
