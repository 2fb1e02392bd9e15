// SPDX-License-Identifier: GPL-2.0
#include "scenario/mahimahi.h"

#include "samples.h"
#include "scenario/course.h"
#include "support/files.h"

namespace cbbr {
namespace {

std::string trace_refusal(const char* text) {
  return test::error_of([&] { return MahimahiTrace(text, "t"); });
}

TEST(Mahimahi, OnePacketEachMillisecondIs12Mbit) {
  const MahimahiTrace trace("1\n", "t");
  EXPECT_EQ(trace.mean_rate_bps(), 12e6);
  EXPECT_EQ(trace.cut(0, 4), (Opportunities{0, 1, 1, 1}));
}

TEST(Mahimahi, StartsOverAtItsLastLine) {
  const MahimahiTrace trace("\uFEFF0\r\n2\r\n\r\n2\r\n 4", "t");
  EXPECT_EQ(trace.cut(0, 7), (Opportunities{1, 0, 2, 0, 2, 0, 2}));
  EXPECT_EQ(trace.cut(402, 3), (Opportunities{2, 0, 2}));
}

TEST(Mahimahi, RefusesWhatIsNoTrace) {
  EXPECT_CONTAINS(trace_refusal("1\n2.5\n"), "t:2: '2.5' is not a time");
  EXPECT_CONTAINS(trace_refusal("-1\n"), "t:1:");
  EXPECT_CONTAINS(trace_refusal("5\n\n4\n"), "t:3: 4 comes after 5");
  EXPECT_CONTAINS(trace_refusal("0\n0\n"), "above 0");
  EXPECT_CONTAINS(trace_refusal(""), "above 0");
}

Link link_of(const std::string& keys, std::uint32_t seed) {
  const TempDir folder;
  write_file(folder.path() / "my link.down", "50\n100\n100\n200\n");
  write_file(folder.path() / "my scenario.toml",
             "duration = '1s'\n[[path]]\nmahimahi = 'my link.down'\nrtt = '1s'\n" + keys + "\n" +
                 samples::kVariant);
  Setup setup = load_scenario(folder.path() / "my scenario.toml").cases[0].setup;
  follow_courses(setup, seed);
  return setup.paths[0].link;
}

TEST(Mahimahi, DrivesAPathFromAFileBesideTheScenario) {
  const Link link = link_of("", 1);
  EXPECT_EQ(link.opportunities.at(100), 2);
  EXPECT_EQ(link.opportunities.at(850), 1);
  EXPECT_EQ(link.shape.buffer_bytes, 30000);  // One BDP at the mean rate.
  EXPECT_EQ(link, link_of("", 2));
}

TEST(Mahimahi, ASweepReadsItsTraceOnce) {
  const TempDir folder;
  write_file(folder.path() / "link", "1\n");
  const Scenario scenario =
      parse_scenario(std::string("duration = '1s'\npath = [{ mahimahi = 'link', rtt = '$rtt' }]\n"
                                 "sample = { points = 500, rtt = { from = '1ms', to = '1s' } }\n") +
                         samples::kVariant,
                     folder.path() / "s.toml");
  const auto trace_of = [](const Case& c) { return c.setup.paths[0].link.course->recording; };
  ASSERT_EQ(scenario.cases.size(), 500U);
  for (const Case& each : scenario.cases) ASSERT_EQ(trace_of(each), trace_of(scenario.cases[0]));
}

TEST(Mahimahi, StartsAtItsOffsetOrWhereTheSeedSays) {
  EXPECT_EQ(link_of("offset = '90ms'", 1).opportunities.at(10), 2);
  EXPECT_EQ(link_of("offset = 'random'", 1), link_of("offset = 'Random'", 1));
  EXPECT_NE(link_of("offset = 'random'", 1), link_of("offset = 'random'", 2));
}

}  // namespace
}  // namespace cbbr
