// SPDX-License-Identifier: GPL-2.0
// What the modules send on a dead link and beside it, and whether their trace says so.
#include <cmath>
#include <numeric>

#include "../support/v094.h"
#include "support/text.h"
#include "testbed_fixture.h"

namespace cbbr::test {
namespace {

class DeadLink : public Testbed {
 protected:
  static constexpr double kDeathS = 20;

  // The long path is redundant from the start, and stands in once the short one has died.
  void run_on(const Command& machine) {
    write_scenario(R"(
      duration = "50s"
      trace = true
      path = [
        { rate = "4Mbit", rtt = "40ms", change = [{ at = "20s", for = "29s", loss = "100%" }] },
        { rate = "1Mbit", rtt = "250ms" },
      ]
      variant = [{ cc = "cbbr", scheduler = "arp" }]
    )");
    Command arguments = {"run", "s.toml", "--out=out", "--keep-captures"};
    arguments.insert(arguments.end(), machine.begin(), machine.end());
    const CommandResult result = testbed(arguments);
    ASSERT_EQ(result.status, 0) << result.output << result.errors;
    run_ = results_in("out").runs.at(0);
  }

  void expect_a_packet_a_second() const {
    const std::filesystem::path capture = folder() / "out/captures" / run_.id / "sender.pcap";
    const std::string packets =
        run_checked({"tshark", "-nr", capture.string(), "-Y",
                     "ip.src == 10.0.1.1 && frame.time_relative > 25 && frame.time_relative < 45"});
    EXPECT_NEAR(static_cast<double>(split_lines(packets).size()), 20, 2);
  }

  double duplicate_share(double from_s, double to_s) const {
    const auto sum = [&](const Series& bytes) {
      return std::reduce(bytes.begin() + std::lround(from_s / kBinSeconds),
                         bytes.begin() + std::lround(to_s / kBinSeconds));
    };
    const std::vector<PathTraffic>& paths = run_.measurement.flows.at(0).paths;
    return sum(paths.at(1).duplicate_bytes) /
           (sum(paths.at(0).wire_bytes) + sum(paths.at(1).wire_bytes));
  }

  // The long path's samples of one column.
  std::vector<double> traced(std::vector<double> SubflowTrace::* column, double from_s,
                             double to_s) const {
    const SubflowTrace& trace = run_.measurement.traces.at(1);
    std::vector<double> samples;
    for (size_t i = 0; i < trace.time_s.size(); ++i) {
      if (trace.time_s[i] >= from_s && trace.time_s[i] < to_s) {
        samples.push_back((trace.*column)[i]);
      }
    }
    return samples;
  }

  void expect_copies_under_their_cause() const {
    constexpr double kSettledS = 6;
    const std::vector<double> probes = traced(&SubflowTrace::probe_copies, kSettledS, kDeathS);
    const double on_the_wire = duplicate_share(kSettledS, kDeathS);
    ASSERT_GT(on_the_wire, 0.01);
    EXPECT_NEAR(std::reduce(probes.begin(), probes.end()) / static_cast<double>(probes.size()),
                on_the_wire, on_the_wire / 2);
    EXPECT_THAT(traced(&SubflowTrace::late_copies, kSettledS, kDeathS), testing::Each(0));
    EXPECT_THAT(traced(&SubflowTrace::late_copies, kDeathS, kDeathS + 3),
                testing::Contains(testing::Gt(0)));
  }

  void check(const Command& machine) {
    ASSERT_NO_FATAL_FAILURE(run_on(machine));
    expect_a_packet_a_second();
    expect_copies_under_their_cause();
  }

 private:
  RunResult run_;
};

TEST_F(DeadLink, IsTriedEachSecondAndCopiesAreTracedOnMainline) { check({}); }

TEST_F(DeadLink, IsTriedEachSecondAndCopiesAreTracedOnV094) {
  on_v094([&](const Command& kernel) { check(kernel); });
}

}  // namespace
}  // namespace cbbr::test
