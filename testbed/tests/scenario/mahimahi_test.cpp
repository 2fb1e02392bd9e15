// SPDX-License-Identifier: GPL-2.0
#include "scenario/mahimahi.h"

#include "samples.h"
#include "support/files.h"

namespace cbbr {
namespace {

constexpr double kPacketPerStep = 120e3;

std::string refusal(const char* text) {
  return test::error_of([&] { return MahimahiTrace(text, "t"); });
}

TEST(Mahimahi, OnePacketEachMillisecondIs12Mbit) {
  const MahimahiTrace trace("1\n", "t");
  EXPECT_EQ(trace.mean_rate_bps(), 12e6);
  EXPECT_EQ(trace.rates_bps(0.3), std::vector<double>(3, 12e6));
}

TEST(Mahimahi, AnOutageBorrowsFromTheStepsAfterIt) {
  const MahimahiTrace trace("\uFEFF10\r\n20\r\n\r\n250\r\n250\r\n 260\r\n300", "t");
  std::vector<double> packets = trace.rates_bps(0.6);
  for (double& value : packets) value /= kPacketPerStep;
  EXPECT_EQ(packets, (std::vector<double>{2, 1, 3, 2, 1, 3}));
}

TEST(Mahimahi, RefusesWhatIsNoTrace) {
  EXPECT_CONTAINS(refusal("1\n2.5\n"), "t:2: '2.5' is not a time");
  EXPECT_CONTAINS(refusal("-1\n"), "t:1:");
  EXPECT_CONTAINS(refusal("5\n\n4\n"), "t:3: 4 comes after 5");
  EXPECT_CONTAINS(refusal("0\n0\n"), "above 0");
  EXPECT_CONTAINS(refusal(""), "above 0");
}

TEST(Mahimahi, DrivesAPathFromAFileBesideTheScenario) {
  const TempDir folder;
  write_file(folder.path() / "my link.down", "50\n100\n100\n200\n");
  write_file(folder.path() / "my scenario.toml",
             std::string("duration = '1s'\n[[path]]\nmahimahi = 'my link.down'\nrtt = '1s'\n") +
                 samples::kVariant);
  const Link link = load_scenario(folder.path() / "my scenario.toml").cases[0].setup.paths[0].link;
  EXPECT_EQ(link.at(0.05).rate_bps, 3 * kPacketPerStep);
  EXPECT_EQ(link.at(0.95).rate_bps, kPacketPerStep);
  EXPECT_EQ(link.shape.buffer_bytes, 2 * kPacketPerStep / 8);  // One BDP at the mean rate.
}

}  // namespace
}  // namespace cbbr
