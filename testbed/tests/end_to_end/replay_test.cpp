// SPDX-License-Identifier: GPL-2.0
// A trace is replayed packet for packet, as tshark sees it at the receiver.
#include <fmt/format.h>

#include <cmath>
#include <map>
#include <random>

#include "../support/v094.h"
#include "support/text.h"
#include "testbed_fixture.h"

namespace cbbr::test {
namespace {

class Replay : public Testbed {
 protected:
  static constexpr long kPacketBytes = 1500;
  static constexpr long kFirstOpportunityMs = 50;
  static constexpr long kQueueStandsMs = 1000;
  static constexpr long kEndMs = 4000;

  // Clumps and gaps, and an outage of 400 ms.
  std::map<long, long> write_trace() const {
    std::map<long, long> packets;
    std::mt19937 random(1);
    std::string text;
    for (long ms = kFirstOpportunityMs; ms < kEndMs; ms += 1 + static_cast<long>(random() % 12)) {
      if (ms > 2000 && ms < 2400) continue;
      packets[ms] = 1 + static_cast<long>(random() % 4);
      for (long i = 0; i < packets[ms]; ++i) text += fmt::format("{}\n", ms);
    }
    write_file(folder() / "t.down", text);
    return packets;
  }

  // The SYN takes the first opportunity, and so tells the trace's time.
  std::map<long, long> arrived_bytes() const {
    const std::filesystem::path capture =
        folder() / "out/captures" / results_in("out").runs.at(0).id / "receiver.pcap";
    std::map<long, long> bytes;
    for (const std::string& line :
         split_lines(run_checked({"tshark", "-nr", capture.string(), "-Y", "ip.src == 10.0.1.1",
                                  "-T", "fields", "-e", "frame.time_relative", "-e", "ip.len"}))) {
      const std::vector<std::string> fields = split_words(line);
      bytes[kFirstOpportunityMs + std::lround(std::stod(fields.at(0)) * 1e3)] +=
          std::stol(fields.at(1));
    }
    return bytes;
  }

  void check_replay(const Command& machine) {
    std::map<long, long> opportunities = write_trace();
    write_scenario(R"(
      duration = "4s"
      path = [{ mahimahi = "t.down", rtt = "10ms", buffer = "10MB" }]
      variant = [{ cc = "reno", tcp_path = 1 }]
    )");
    Command arguments = {"run", "s.toml", "--out=out", "--keep-captures"};
    arguments.insert(arguments.end(), machine.begin(), machine.end());
    const CommandResult result = testbed(arguments);
    ASSERT_EQ(result.status, 0) << result.output << result.errors;

    std::map<long, long> arrived = arrived_bytes();
    long unused_bytes = 0;
    for (long ms = kQueueStandsMs; ms < kEndMs; ++ms) {
      unused_bytes += opportunities[ms] * kPacketBytes - arrived[ms];
      // A short packet leaves a part of its opportunity to the next.
      ASSERT_LT(std::abs(unused_bytes), kPacketBytes) << "at " << ms << " ms";
    }
  }
};

TEST_F(Replay, MatchesEachMillisecondOnTheDefaultGuest) { check_replay({}); }

TEST_F(Replay, MatchesEachMillisecondInQemu) { check_replay({"--machine=qemu"}); }

TEST_F(Replay, MatchesEachMillisecondOnV094) {
  on_v094([&](const Command& kernel) { check_replay(kernel); });
}

// A `tc` that drops the delay stands in for one whose delay the kernel does not understand.
TEST_F(Replay, NothingRunsOnLinksWithoutTheirDelay) {
  write_scenario(R"(
    duration = "1s"
    path = [{ rate = "5Mbit", rtt = "10ms" }]
    variant = [{ cc = "bbr" }]
  )");
  write_file(folder() / "tc", "#!/bin/sh\nsed -u 's/delay [0-9]*/delay 0/' | \"$TC\" \"$@\"\n");
  const CommandResult result = in_guest(
      "install -D tc /tmp/bin/tc && TC=$(command -v tc) PATH=/tmp/bin:$PATH "
      "$T run s.toml --here --out=out");
  EXPECT_NE(result.status, 0);
  EXPECT_THAT(result.output + result.errors, testing::HasSubstr("netem ignores the delay"));
}

// A `tc` that knows no fq_codel stands in for a kernel without it.
TEST_F(Replay, ARunThatNeedsALackingQdiscIsNotRunAndTheNextOneIs) {
  write_scenario(R"(
    duration = "1s"
    grid = { queue = ["fq_codel", "fifo"] }
    path = [{ rate = "5Mbit", rtt = "10ms", queue = "$queue" }]
    variant = [{ cc = "bbr" }]
  )");
  write_file(folder() / "tc", "#!/bin/sh\nsed -u s/fq_codel/absent/ | \"$TC\" \"$@\"\n");
  const CommandResult result = in_guest(
      "install -D tc /tmp/bin/tc && TC=$(command -v tc) PATH=/tmp/bin:$PATH "
      "$T run s.toml --here --out=out");
  ASSERT_EQ(result.status, 0) << result.output << result.errors;
  const Results results = results_in("out");
  EXPECT_EQ(results.runs.at(0).status, RunStatus::kNotRun);
  EXPECT_THAT(results.runs.at(0).reason, testing::HasSubstr("lacks fq_codel (CONFIG_"));
  EXPECT_EQ(results.runs.at(1).status, RunStatus::kOk);
}

}  // namespace
}  // namespace cbbr::test
