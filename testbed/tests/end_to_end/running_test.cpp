// SPDX-License-Identifier: GPL-2.0
// Runs survive what can go wrong around them, and say so.
#include <csignal>

#include "support/text.h"
#include "testbed_fixture.h"

namespace cbbr::test {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

// The middle run takes minutes, so a test can be sure to catch it under way.
constexpr std::string_view kLongMiddleRun = R"(
  duration = "1s"
  path = [{ rate = "5Mbit", rtt = "20ms" }]
  variant = [{ cc = "bbr" }]
  case = [
    { name = "first" },
    { name = "long", duration = "1h", workload = { kind = "messages", size = "100B", rate = "400kbit" } },
    { name = "last" },
  ]
)";

class Running : public Testbed {
 protected:
  // Returns once the first run is saved, by when the guest has taken the second.
  Process start_long_run(const std::string& hang_timeout = "180s") {
    write_scenario(kLongMiddleRun);
    Process process =
        start_testbed({"run", "s.toml", "--out=out", "-j1", "--hang-timeout", hang_timeout});
    EXPECT_TRUE(eventually([&] { return !saved_runs().empty(); }));
    EXPECT_EQ(saved_runs().size(), 1) << "runs must be saved as they end";
    return process;
  }

  std::vector<fs::path> saved_runs() const {
    std::vector<fs::path> files;
    std::error_code absent;
    for (const auto& entry : fs::directory_iterator(folder() / "out/unfinished", absent)) {
      if (entry.path().extension() == ".json") files.push_back(entry.path());
    }
    return files;
  }

  void expect_one_lost_run(int signal_for_guest, const std::string& reason) {
    Process process = start_long_run("15s");
    signal_guests(process, signal_for_guest);
    EXPECT_EQ(process.wait(), 1);
    const std::vector<RunResult> runs = results_in("out").runs;
    ASSERT_EQ(runs.size(), 3);
    EXPECT_EQ(runs[0].status, RunStatus::kOk);
    EXPECT_EQ(runs[1].status, RunStatus::kFailed);
    EXPECT_EQ(runs[2].status, RunStatus::kOk);
    EXPECT_THAT(runs[1].reason, HasSubstr(reason));
    EXPECT_THAT(read_file(folder() / "out/consoles" / (runs[1].id + ".txt")), HasSubstr("run 1 "));
    expect_nothing_left();
  }

  void expect_nothing_left() const {
    EXPECT_TRUE(eventually([&] { return processes_in_folder().empty(); }));
    EXPECT_TRUE(fs::is_empty(folder() / "tmp"));
  }

  // Runs kTwoPaths with --here in a guest, after `preparation`.
  RunResult run_here_after(const std::string& preparation, const Command& options = {}) {
    write_scenario(kTwoPaths);
    const CommandResult result =
        in_guest(preparation + "\n$T run s.toml --here --out out", options);
    EXPECT_EQ(result.status, 1) << result.errors;
    return results_in("out").runs.at(0);
  }
};

TEST_F(Running, WritesResultsAndDoesNotReplaceThem) {
  write_scenario(kTwoPaths);
  const CommandResult first = testbed({"run", "s.toml", "--out=out"});
  ASSERT_EQ(first.status, 0) << first.errors;
  EXPECT_THAT(first.output, HasSubstr("goodput"));
  EXPECT_TRUE(fs::exists(folder() / "out/report.html"));
  const Results saved = results_in("out");
  EXPECT_THAT(saved.kernel, HasSubstr("6.12"));
  expect_nothing_left();

  const CommandResult second = testbed({"run", "s.toml", "--out=out"});
  EXPECT_EQ(second.status, 2);
  EXPECT_THAT(second.errors, HasSubstr("--overwrite"));
  EXPECT_EQ(testbed({"run", "s.toml", "--out=out", "--resume", "--duration=1s"}).status, 2);
  EXPECT_EQ(results_in("out"), saved);

  ASSERT_EQ(testbed({"run", "s.toml", "--out=out", "--resume", "--repeats=2"}).status, 0);
  EXPECT_EQ(results_in("out").runs.size(), 2);
  EXPECT_EQ(results_in("out").runs.at(0), saved.runs.at(0));
}

TEST_F(Running, CtrlCLeavesNothingButTheFinishedRuns) {
  Process process = start_long_run();
  process.signal(SIGINT);
  EXPECT_EQ(process.wait(), 130);
  expect_nothing_left();

  const RunResult before = load_results(saved_runs().at(0)).runs.at(0);
  const CommandResult resumed =
      testbed({"run", "s.toml", "--out=out", "--case=first", "--case=last"});
  EXPECT_THAT(resumed.errors, HasSubstr("1 of 2 runs are done"));
  EXPECT_EQ(results_in("out").runs.at(0), before);
  EXPECT_EQ(results_in("out").runs.at(1).status, RunStatus::kOk);
}

TEST_F(Running, NoGuestOutlivesAKilledTestbed) {
  Process process = start_long_run();
  process.signal(SIGKILL);
  EXPECT_TRUE(eventually([&] { return processes_in_folder().empty(); }));
}

TEST_F(Running, ACrashedGuestCostsOneRun) { expect_one_lost_run(SIGKILL, "crashed"); }

TEST_F(Running, AHungGuestCostsOneRun) { expect_one_lost_run(SIGSTOP, "no sign of life"); }

TEST_F(Running, AnImageThatDoesNotBootIsAnError) {
  write_scenario(kTwoPaths);
  const CommandResult result = testbed({"run", "s.toml", "--out=out", "--kernel=s.toml"});
  EXPECT_EQ(result.status, 2);
  EXPECT_THAT(result.errors, HasSubstr("before its first run"));
}

TEST_F(Running, AModuleThatDoesNotLoadFailsItsRuns) {
  write_scenario(R"(
    duration = "1s"
    path = [{ rate = "5Mbit", rtt = "20ms" }]
    variant = [{ cc = "bbr", scheduler = "arp" }]
  )");
  fs::create_directory(folder() / "modules");
  write_file(folder() / "modules/mptcp_arp.ko", "not a module");
  EXPECT_EQ(testbed({"run", "s.toml", "--out=out", "--modules=modules"}).status, 1);
  EXPECT_THAT(results_in("out").runs.at(0).reason, HasSubstr("mptcp_arp"));
}

TEST_F(Running, JobsRunUnderParallelAndMerge) {
  write_scenario(std::string(kTwoPaths) + "expect = [{ check = \"goodput > 1.5 F\" }]");
  const CommandResult jobs =
      testbed({"jobs", "s.toml", "--out=the jobs", "--repeats=2", "--trace"});
  EXPECT_EQ(split_lines(jobs.output).size(), 4);
  run_checked({"parallel", "--will-cite", "-j2"}, jobs.output, folder());
  const CommandResult merged =
      testbed({"merge", "the jobs", "--out=out", "--repeats=2", "--trace"});
  ASSERT_EQ(merged.status, 0) << merged.errors;
  EXPECT_THAT(merged.errors, Not(HasSubstr("absent")));
  EXPECT_EQ(results_in("out").runs.size(), 4);
  EXPECT_EQ(results_in("out").checks.at(0).outcome, CheckResult::Outcome::kMet);

  EXPECT_THAT(testbed({"merge", "the jobs", "--out=out"}).errors, HasSubstr("already has results"));
  EXPECT_THAT(testbed({"merge", "the jobs", "--out=more", "--repeats=3", "--trace"}).errors,
              HasSubstr("2 of the scenario's 6 runs are absent"));
}

TEST_F(Running, ACheckOfAMeanAddsSeedsAndResumesWithThem) {
  write_scenario(R"(
    duration = "1s"
    path = [{ rate = "5Mbit", rtt = "20ms" }]
    variant = [{ cc = "bbr" }, { cc = "cubic" }]
    expect = [{ check = "goodput > 1Mbit", statistic = "mean" }]
  )");
  const CommandResult capped = testbed({"check", "s.toml", "--out=out", "--max-repeats=2"});
  EXPECT_EQ(capped.status, 1) << capped.errors;
  EXPECT_THAT(capped.output, HasSubstr("Undecided, counted as failed: 1\n0 passed, 1 failed, 0"));
  EXPECT_THAT(testbed({"report", "out/s"}).output, HasSubstr("UNDECIDED"));

  const CommandResult resumed = testbed({"check", "s.toml", "--out=out", "--resume"});
  EXPECT_EQ(resumed.status, 0) << resumed.output << resumed.errors;
  const Results before = results_in("out/s");
  std::vector<std::string> runs;
  runs.reserve(before.runs.size());
  for (const RunResult& run : before.runs) {
    runs.push_back(run.variant + std::to_string(run.seed));
  }
  EXPECT_THAT(runs, testing::ElementsAre("bbr1", "bbr2", "bbr3", "cubic1"));

  const CommandResult again = testbed({"check", "s.toml", "--out=out", "--resume"});
  EXPECT_THAT(again.errors, HasSubstr("4 of 4 runs are done"));
  EXPECT_EQ(results_in("out/s").runs, before.runs);
}

TEST_F(Running, HereRestoresEverySettingAlsoAfterAnInterrupt) {
  write_scenario(R"(
    duration = "2s"
    path = [{ count = 2, rate = "5Mbit", rtt = "20ms" }]
    variant = [{ cc = "cbbr", as_published = true }]
  )");
  const CommandResult result = in_guest(R"(
    state() {
      sysctl net kernel.pty.max fs.file-max 2>/dev/null
      grep -r . /sys/module/mptcp_cbbr/parameters
      ip -brief link
      ps -eo comm= | grep -E 'iperf3|python|bash|^(ip|tc)$'
    }
    modprobe mptcp_arp
    state >/tmp/before
    $T run s.toml --here --out out >&2 || exit
    sleep 2
    state | diff /tmp/before -

    $T run s.toml --here --out stopped --duration 1h &
    until pgrep iperf3 >/dev/null; do sleep 0.1; done
    state | cmp -s /tmp/before - && echo "the run changed nothing"
    kill $! && wait
    sleep 2
    state | diff /tmp/before -
  )");
  EXPECT_EQ(result.status, 0) << result.errors;
  EXPECT_THAT(result.output, IsEmpty());
  EXPECT_EQ(results_in("out").machine, "here");
}

// tc leaks a page for each change. Left to grow, it dies in UML at about 65,000 of them.
TEST_F(Running, ManyTimedChangesDoNotFillTheGuest) {
  write_scenario(R"(
    duration = "40s"
    variant = [{ cc = "bbr", tcp_path = 1 }]
    [[path]]
    count = 8
    rate = "50kbit"
    rtt = "20ms"
    change = [{ at = "1s", until = "40s", rate = "100kbit", rtt = "90ms" }]
  )");
  const CommandResult result = in_guest(R"(
    while sleep 2; do ps -o rss= -C tc; done >/tmp/sizes &
    $T run s.toml --here --out out >&2 && sort -n /tmp/sizes | tail -1)");
  ASSERT_EQ(result.status, 0) << result.errors;
  EXPECT_LT(std::stoi(result.output), 30'000) << "kB";
}

TEST_F(Running, AKernelWarningFailsTheRun) {
  const RunResult run = run_here_after(R"(
    { until pgrep iperf3; do sleep 0.1; done; tc qdisc add dev lo root tbf rate 1mbit burst 99 limit 99; } &)");
  EXPECT_EQ(run.status, RunStatus::kFailed);
  EXPECT_THAT(run.reason, HasSubstr("the kernel warned: sch_tbf"));
  EXPECT_THAT(read_file(folder() / "out/consoles" / (run.id + ".txt")), HasSubstr("sch_tbf"));
}

TEST_F(Running, AMissingSubflowFailsTheRun) {
  // An `ip` that never tells the path manager of any path.
  const RunResult run = run_here_after(R"(
    mkdir /tmp/bin
    printf '%s\n' '#!/bin/sh' '[ "$3" = -batch ] || exec /bin/ip "$@"' \
      'sed -u "/endpoint add/d" | /bin/ip "$@"' >/tmp/bin/ip
    chmod +x /tmp/bin/ip
    PATH=/tmp/bin:$PATH)");
  EXPECT_EQ(run.status, RunStatus::kFailed);
  EXPECT_THAT(run.reason, HasSubstr("never had a subflow on path 2"));
}

TEST_F(Running, ABusyCpuFlagsTheRun) {
  // QEMU's virtual CPU takes time, unlike UML's, and the host's load has no part in it.
  const RunResult run = run_here_after(R"(
    { until pgrep iperf3; do sleep 0.1; done; nice -n 19 sh -c 'while :; do :; done' &
      while pgrep iperf3; do sleep 0.1; done; kill $!; } >/dev/null &)",
                                       {"--machine=qemu"});
  EXPECT_EQ(run.status, RunStatus::kFlagged);
  EXPECT_THAT(run.reason, HasSubstr("CPU was busy"));
}

}  // namespace
}  // namespace cbbr::test
