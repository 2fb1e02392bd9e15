// SPDX-License-Identifier: GPL-2.0
// The emulated network is what the scenario says.
#include <csignal>

#include "../support/v094.h"
#include "support/text.h"
#include "testbed_fixture.h"

namespace cbbr::test {
namespace {

using namespace std::chrono_literals;
using testing::EndsWith;
using testing::HasSubstr;

class Instrument : public Testbed {
 protected:
  void check_instrument(const Command& machine) {
    Command arguments = {"check", CBBR_INSTRUMENT, "-j1"};
    arguments.insert(arguments.end(), machine.begin(), machine.end());
    const CommandResult result = testbed(arguments);
    EXPECT_EQ(result.status, 0) << result.errors;
    EXPECT_THAT(result.output, EndsWith(" passed, 0 failed, 0 skipped\n"));
  }

  // What tshark sees of a run's data packets.
  struct Arrivals {
    int packets = 0;
    int largest_bytes = 0;
    std::vector<long> holes;  // Where a gap began.
    double missing_packets = 0;
  };

  Arrivals arrivals_of(const std::string& out, size_t run) const {
    const std::filesystem::path capture =
        folder() / out / "captures" / results_in(out).runs.at(run).id / "receiver.pcap";
    Arrivals arrivals;
    long expected = 1;
    for (const std::string& line :
         split_lines(run_checked({"tshark", "-nr", capture.string(), "-Y", "tcp.len > 0", "-T",
                                  "fields", "-e", "tcp.seq", "-e", "tcp.len", "-e", "ip.len"}))) {
      const std::vector<std::string> fields = split_words(line);
      const long sequence = std::stol(fields.at(0));
      ++arrivals.packets;
      arrivals.largest_bytes = std::max(arrivals.largest_bytes, std::stoi(fields.at(2)));
      if (sequence > expected) {
        arrivals.holes.push_back(expected);
        arrivals.missing_packets += static_cast<double>(sequence - expected) / kSegmentBytes;
      }
      expected = std::max(expected, sequence + std::stol(fields.at(1)));
    }
    return arrivals;
  }

  static constexpr double kSegmentBytes = 1448;
};

TEST_F(Instrument, HoldsOnTheDefaultGuest) { check_instrument({}); }

TEST_F(Instrument, HoldsInQemu) { check_instrument({"--machine=qemu"}); }

TEST_F(Instrument, HoldsOnV094) {
  on_v094([&](const Command& kernel) { check_instrument(kernel); });
}

TEST_F(Instrument, LossAndQueuesActOnSinglePackets) {
  write_scenario(R"(
    duration = "3s"
    variant = [{ cc = "bbr", tcp_path = 1 }]
    [[case]]
    name = "clean"
    duration = "1s"
    path = [{ rate = "200Mbit", rtt = "10ms" }]
    [[case]]
    name = "random"
    path = [{ rate = "100Mbit", rtt = "10ms", buffer = "10 BDP", loss = "2%" }]
    [[case]]
    name = "bursty"
    path = [{ rate = "100Mbit", rtt = "10ms", buffer = "10 BDP", loss = "2%", loss_burst = 4 }]
  )");
  ASSERT_EQ(testbed({"run", "s.toml", "--out=out", "--keep-captures", "-j1"}).status, 0);
  EXPECT_EQ(arrivals_of("out", 0).largest_bytes, 1500);
  for (const auto& [run, burst] : {std::pair(1, 1.0), std::pair(2, 4.0)}) {
    const Arrivals arrivals = arrivals_of("out", run);
    EXPECT_NEAR(arrivals.missing_packets / arrivals.packets, 0.02, 0.007);
    EXPECT_NEAR(arrivals.missing_packets / static_cast<double>(arrivals.holes.size()), burst,
                0.3 * burst);
  }
}

TEST_F(Instrument, TheSeedDecidesWhichPacketsAreLost) {
  write_scenario(R"(
    duration = "5s"
    repeats = 2
    workload = { kind = "messages", size = "1kB", rate = "80kbit" }
    path = [{ rate = "10Mbit", rtt = "10ms", loss = "10%" }]
    variant = [{ cc = "cubic", tcp_path = 1 }]
  )");
  const auto late_messages = [&](const std::string& out, size_t run) {
    const Results results = results_in(out);
    std::vector<double> late;
    for (const MessageDelay& message : results.runs.at(run).measurement.messages) {
      if (message.delay_s > 0.05) late.push_back(message.sent_s);
    }
    late.resize(3);  // Later ones also depend on when the kernel's timers happen to tick.
    return late;
  };
  for (const char* out : {"first", "second"}) {
    ASSERT_EQ(testbed({"run", "s.toml", "--out", out, "-j1"}).status, 0);
  }
  EXPECT_EQ(late_messages("first", 0), late_messages("second", 0));
  EXPECT_NE(late_messages("first", 0), late_messages("first", 1));
}

// Stopping the guest again and again is the worst that a busy host can do to it.
TEST_F(Instrument, AStarvedGuestMeasuresTheSame) {
  write_scenario(R"(
    duration = "10s"
    path = [{ count = 2, rate = "20Mbit", rtt = "20ms", buffer = "4 BDP" }]
    variant = [{ cc = "cubic" }]
  )");
  const auto goodput = [&](const std::string& out) {
    return evaluate_metric(results_in(out).runs.at(0).measurement, {.name = "goodput"}).value();
  };
  ASSERT_EQ(testbed({"run", "s.toml", "--out=calm"}).status, 0);
  Process starved = start_testbed({"run", "s.toml", "--out=starved"});
  while (!starved.wait_for(40ms)) {
    signal_guests(starved, SIGSTOP);
    starved.wait_for(100ms);
    signal_guests(starved, SIGCONT);
  }
  EXPECT_NEAR(goodput("starved") / goodput("calm"), 1, 0.02);
}

TEST_F(Instrument, AMissFailsTheCheckAndALackingVariantIsSkipped) {
  write_scenario(R"(
    duration = "2s"
    path = [{ rate = "5Mbit", rtt = "20ms" }]
    variant = [{ cc = "bbr" }, { cc = "lia" }, { cc = "bbr", scheduler = "roundrobin", name = "rr" }]
    expect = [
      { check = ["goodput > 1Mbit", "goodput > 6Mbit"] },
      { check = "goodput > 1Mbit", variant = ["lia", "rr"] },
    ]
  )");
  const CommandResult result = testbed({"check", "s.toml", "--out=out", "-j1"});
  EXPECT_EQ(result.status, 1);
  EXPECT_THAT(result.output, EndsWith("\n1 passed, 1 failed, 2 skipped\n"));
  const RunResult lia = results_in("out/s").runs.at(1);
  EXPECT_EQ(lia.status, RunStatus::kNotRun);
  EXPECT_THAT(lia.reason, HasSubstr("no congestion control lia"));
}

}  // namespace
}  // namespace cbbr::test
